; A stand-in for a user's game. It boots as the SDKs do, knows only its own layers, palette and colour math, and
; uploads its sprites by DMA in every V-blank.
; The test fills in the lines in capitals.
.p816
.smart

CAMERA_X = $10
CAMERA_Y = $12
FRAMES = $14
HDMAEN_COPY = $16

.macro put address, value
    lda #value
    sta address
.endmacro

.macro upload channel, pattern, port, source, length
    put $4300 + 16 * channel, pattern
    put $4301 + 16 * channel, port
    ldx #.loword(source)
    stx $4302 + 16 * channel
    put $4304 + 16 * channel, ^source
    ldx #length
    stx $4305 + 16 * channel
    put $420B, 1 << channel
.endmacro

.macro upload_sprites channel
    stz $2102
    stz $2103
    upload channel, 0, $04, sprites, 544
.endmacro

.macro upload_palette
    stz $2121
    upload 0, 0, $22, palette, 512
.endmacro

.macro colour_math
    put $2130, $30
    put $2131, 0
    put $2132, $E0
    ; COLOUR MATH
.endmacro

; As a game does that keeps copies of all these.
.macro store_copies
    stz $420C
    ldx #$7F
:   stz $4300,x
    dex
    bpl :-
    colour_math
.endmacro

.macro await_vblank
:   bit $4212
    bmi :-
:   bit $4212
    bpl :-
.endmacro

.macro scroll register, camera
    lda camera
    sta register
    lda camera + 1
    sta register
.endmacro

.segment "CODE"
reset:
    sei
    clc
    xce
    rep #$10
    sep #$20
    ldx #$1FFF
    txs
    put $2100, $8F
    ldx #$32
:   stz $2101,x
    stz $2101,x
    dex
    bpl :-
    colour_math
    upload_sprites 0
    put $2115, $80
    stz $2116
    stz $2117
    upload 0, 1, $18, low_vram, $8000
    upload 0, 1, $18, high_vram, $8000
    upload_palette
    ; SETTINGS
    ldx #0
    stx CAMERA_X
    stx FRAMES
    stz HDMAEN_COPY
    ldx #9
    stx CAMERA_Y
    await_vblank
    ; INIT
    put $2100, $0F
frame:
    ldx FRAMES
    inx
    stx FRAMES
    ; MOVE
    ; UPDATE
    await_vblank
    ; DMA
    ; SCROLL
    ; VBLANK
    jmp frame

sprites:
.repeat 128
    .byte 0, $F0, 0, 0
.endrepeat
    .res 32
palette: .incbin "cgram.bin"

.segment "LOW"
low_vram: .incbin "vram.bin", 0, $8000

.segment "HIGH"
high_vram: .incbin "vram.bin", $8000, $8000

.segment "HEADER"
    .byte "STAND-IN GAME        ", $20, 0, 7, 0, 1, 0, 0
    .word $FFFF, 0
    .res 28
    .word reset, 0
