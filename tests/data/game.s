; A stand-in for a user's game. It boots as the SDKs do, and knows only its own layers and palette.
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

.macro upload pattern, port, source, length
    put $4300, pattern
    put $4301, port
    ldx #.loword(source)
    stx $4302
    put $4304, ^source
    ldx #length
    stx $4305
    put $420B, 1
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
    put $2130, $30
put $2132, $E0
    stz $2102
    stz $2103
    upload 0, $04, sprites, 544
    put $2115, $80
    stz $2116
    stz $2117
    upload 1, $18, low_vram, $8000
    upload 1, $18, high_vram, $8000
    stz $2121
    upload 0, $22, palette, 512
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
