/* A stand-in for the Butano calls that exports make. Each acts at once, so they are to be called in V-blank. */
#pragma once
#include <stdint.h>

namespace bn {

inline volatile uint16_t &io(int offset) { return *reinterpret_cast<volatile uint16_t *>(0x04000000 + offset); }

template <typename T> struct span {
    T *data;
    int size;
    span(T *data, int size) : data(data), size(size) {}
};

namespace hdma {
/* The last row is copied at once, for line 0. The others follow from the first H-blank on. */
inline void start_on(int channel, span<const uint16_t> rows, volatile uint16_t *destination)
{
    volatile uint32_t *dma = reinterpret_cast<volatile uint32_t *>(0x040000B0 + 12 * channel);
    int halfwords = rows.size / 160;
    dma[2] = 0;
    for (int index = 0; index < halfwords; index++) destination[index] = rows.data[rows.size - halfwords + index];
    dma[0] = reinterpret_cast<uintptr_t>(rows.data);
    dma[1] = reinterpret_cast<uintptr_t>(destination);
    dma[2] = 0xA2600000 | halfwords;
}
inline void high_priority_start(span<const uint16_t> rows, uint16_t &destination) { start_on(0, rows, &destination); }
inline void start(span<const uint16_t> rows, uint16_t &destination) { start_on(3, rows, &destination); }
inline void high_priority_stop() { io(0xBA) = 0; }
inline void stop() { io(0xDE) = 0; }
}

/* Only stopping an effect uses these. */
struct color {};
template <typename T> struct optional {};
constexpr optional<color> nullopt;
namespace bg_palettes {
inline optional<color> transparent_color() { return nullopt; }
inline void set_transparent_color(optional<color>) {}
}

}
