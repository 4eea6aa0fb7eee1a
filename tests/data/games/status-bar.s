; A game with a status bar, whose interrupt starts the playfield's scroll on line 32. It scrolls right by itself.
; Down moves its camera down, Left makes it upload on channel 6 too, and Up makes it wait for the sound CPU.
; It runs a table of its own on channel 7, keeps copies of HDMAEN and CGADSUB, and uses the RAM at $7F9E00.
; Each frame it works for 80 scanlines. Define FX to call an export.
.p816
.macro put address, value
 lda #value
 sta address
.endmacro
.macro call routine
.ifdef FX
 .import routine
 jsl routine
.endif
.endmacro
.macro upload channel, port, source, bytes
 ldx #port << 8
 stx $4300 + 16 * channel
 ldx #source
 stx $4302 + 16 * channel
 stz $4304 + 16 * channel
 ldx #bytes
 stx $4305 + 16 * channel
 put $420B, 1 << channel
.endmacro

camera_x = $0300
camera_y = $0302
split_x = $0304
hdmaen_copy = $0310
cgadsub_copy = $0311
is_ready = $0312
laps = $0314
scratch = $00

.segment "CODE"
reset: sei
 clc
 xce
 rep #$10
 .i16
 ldx #$1FFF
 txs
 put $2100, $80
 ldx #$32
: stz $2101,x
 stz $2101,x
 dex
 bpl :-
 ; Every word of VRAM is made from its address, which gives tiles and maps with no two columns alike.
 put $2115, $80
 ldx #0
 stx $2116
 rep #$20
 .a16
: txa
 lsr
 lsr
 sta scratch
 txa
 asl
 eor scratch
 and #$1D7F
 sta $2118
 inx
 bpl :-
 stz camera_x
 lda #40
 sta camera_y
 sep #$20
 .a8
 stz $2121
 ldx #0
: txa
 asl
 asl
 adc #37
 sta $2122
 inx
 cpx #512
 bne :-
 put $2105, $01
 put $2107, $40
 put $2108, $48
 put $212C, $03
 put cgadsub_copy, $01
 ldx #$3200
 stx $4370
 ldx #glow
 stx $4372
 stz $4374
 put hdmaen_copy, $80
 stz is_ready
 ldx #250
 stx $4207
 ldx #32
 stx $4209
 call hdma_init
: bit $4212
 bpl :-
 lda $4210
 put $2100, $0F
 put $4200, $B1
 cli

frame: bit $4212
 bmi frame
 rep #$20
 .a16
 inc camera_x
 lda $4218
 bit #$0400
 beq :+
 inc camera_y
: bit #$0800
 beq :++
: lda $2140
 cmp #$1234
 bne :-
: lda #0
 ldx #$3E
: sta f:$7F9E00,x
 dex
 dex
 bpl :-
 sep #$20
 .a8
 ldx #2700
: dex
 bne :-
 call hdma_update
 put is_ready, 1
: inc laps
 lda is_ready
 bne :-
 bra frame

; As a C compiler would, this takes BG2's scroll on the stack, and copies it to a scratch word.
set_bg2_x: rep #$20
 lda 3,s
 sta scratch
 sep #$20
 lda scratch
 sta $210F
 lda scratch + 1
 sta $210F
 rts

nmi: rep #$30
 pha
 phx
 phy
 lda camera_x
 sta split_x
 lsr
 pha
 jsr set_bg2_x
 plx
 lda $4210
 stz $2102
 stz $2103
 upload 0, $04, $0400, 544
 lda $4219
 and #$02
 beq :+
 upload 6, $04, $0400, 2
: stz $210D
 stz $210D
 ldx camera_y
 dex
 rep #$20
 txa
 sep #$20
 sta $2110
 xba
 sta $2110
 lda cgadsub_copy
 sta $2131
 lda hdmaen_copy
 sta $420C
 call hdma_vblank
 stz is_ready
 rep #$30
 ply
 plx
 pla
 rti

irq: rep #$20
 pha
 sep #$20
 lda $4211
 lda split_x
 sta $210D
 lda split_x + 1
 sta $210D
 rep #$20
 pla
 rti

glow: .byte 60, $E0, 60, $28, 60, $4C, 0

.segment "HEADER"
 .byte "STATUS BAR           ", $20, 0, 7, 0, 1, 0, 0, $FF, $FF, 0, 0
 .word 0, 0, 0, 0, 0, nmi, 0, irq, 0, 0, 0, 0, 0, 0, reset, 0
