/* A stand-in for libtonc: the few names that an export uses, with the meaning that they have there. */
#include <stdint.h>

struct dma_channel {
    const void *src;
    void *dst;
    uint32_t cnt;
};

#define REG_DMA ((volatile struct dma_channel *)0x040000B0)
#define EWRAM_DATA __attribute__((section(".ewram")))

#define DMA_16 0u
#define DMA_32 (1u << 26)
/* Enabled, started by each H-blank, repeating, and reloading its destination. */
#define DMA_HDMA (1u << 31 | 2u << 28 | 1u << 25 | 3u << 21)

#define DMA_TRANSFER(to, from, count, channel, mode) \
    do {                                             \
        REG_DMA[channel].cnt = 0;                    \
        REG_DMA[channel].src = (from);               \
        REG_DMA[channel].dst = (to);                 \
        REG_DMA[channel].cnt = (count) | (mode);     \
    } while (0)
