/* A stand-in for libnds: the few names that an export uses, which BlocksDS and devkitPro both have. */
#include <stdint.h>

#define DMA_ENABLE (1u << 31)
#define DMA_START_HBL (2u << 27)
#define DMA_REPEAT (1u << 25)
#define DMA_DST_RESET (3u << 21)
#define DMA_16_BIT 0u
#define DMA_32_BIT (1u << 26)

void DC_FlushRange(const void *start, uint32_t bytes);
