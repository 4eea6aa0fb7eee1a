/* A stand-in for a user's GBA game. It has the design's art and layers, and calls the export from its V-blank
 * interrupt. The test writes scene.h, and may define STOP, OWN_BLEND, MOVE and TIME. */
#include <stdint.h>
#include <tonc.h>

#include "scene.h"

#define IO(offset) (*(volatile uint16_t *)(0x04000000 + (offset)))

void hdma_init(void);
void hdma_update(void);
void hdma_vblank(void);
void hdma_stop(void);

extern uint32_t ewram_from[], ewram_start[], ewram_end[], data_from[], data_start[], data_end[], bss_end[];

static volatile int frames;

static void on_interrupt(void)
{
#ifdef TIME
    /* After a while the screen shows only a backdrop, whose colour is half the cycles that the routine took. */
    if (frames == 8) {
        IO(0x102) = 0x80;
        hdma_vblank();
        uint16_t cycles = IO(0x100);
        hdma_stop();
        IO(0x00) = 0;
        *(volatile uint16_t *)0x05000000 = cycles / 2;
    }
#endif
    hdma_vblank();
#ifdef STOP
    if (frames == 3) hdma_stop();
#endif
    frames++;
    IO(0x202) = 1;
}

static void start(void)
{
    uint32_t *to;
    const uint32_t *from;
    for (to = ewram_start, from = ewram_from; to < ewram_end;) *to++ = *from++;
    for (to = data_start, from = data_from; to < data_end;) *to++ = *from++;
    while (to < bss_end) *to++ = 0;
}

__attribute__((used)) static void play(void)
{
    start();
    for (unsigned index = 0; index < sizeof scene / sizeof scene[0]; index++)
        *(volatile uint16_t *)scene[index][0] = scene[index][1];
#ifdef OWN_BLEND
    IO(0x50) = OWN_BLEND;
    IO(0x52) = 0x0808;
#endif
    *(void (*volatile *)(void))0x03007FFC = on_interrupt;
    /* Before the effect is started, none of its routines may do anything. */
    hdma_stop();
    hdma_vblank();
    hdma_init();
    IO(0x04) = 8;
    IO(0x200) = 1;
    IO(0x208) = 1;
    for (int shown = 0;; shown = frames) {
        while (frames == shown) {}
#ifdef MOVE
        MOVE;
#endif
        hdma_update();
    }
}

/* The cartridge's header: a branch over it, and its one fixed byte. */
__asm__(".section .header, \"ax\"\n b play\n .fill 0xAE, 1, 0\n .byte 0x96\n .fill 13, 1, 0\n .text");
