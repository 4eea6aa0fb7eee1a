; A game with a title and a level. Start loads the level, and Select the title. Left and Right walk the player, and the
; camera follows. A load turns the NMI off, clears the upper RAM, and uploads the palette in mid-frame with HDMA left on.
; The title runs a table on channel 2. The level runs an indirect one on channel 1, and one that channels 3 and 4 share.
; There is no copy of HDMAEN.
; The byte at `quirks` gives the game the habits below, so that a test can choose them without an assembler.
.p816
CAMERA_IN_NMI = 1   ; The NMI handler moves the camera, after it has stored the scroll
LATE_HDMAEN = 2     ; The main loop stores HDMAEN in V-blank
TAKES_CHANNEL = 4   ; The main loop does DMA on channel 5 on line 2
SLOW_HANDLER = 8    ; The NMI handler outlasts V-blank
BUSY = 16           ; The main loop leaves ten scanlines of each frame
LATE_UPLOAD = 32    ; The main loop fills V-blank with an upload
LOADS_WITH_NMI = 64
NO_NMI = 128

.macro put address, value
 lda #value
 sta address
.endmacro
.macro unless quirk, label
 lda quirks
 and #quirk
 beq label
.endmacro
.macro spin laps
 ldx #laps
: dex
 bne :-
.endmacro
.macro table channel, dmap, port, source
 ldx #port << 8 | dmap
 stx $4300 + 16 * channel
 ldx #source
 stx $4302 + 16 * channel
 stz $4304 + 16 * channel
.endmacro
.macro transfer channel, dmap, port, source, bytes
 table channel, dmap, port, source
 ldx #bytes
 stx $4305 + 16 * channel
 put $420B, 1 << channel
.endmacro

TITLE = 1
LEVEL = 2
screen = $0300
player_x = $0302    ; In the level, in sixteenths of a pixel
camera_x = $0304
is_vblank = $0306
scratch = $0308
oam = $0400
palette = $0800
inventory = $7E4000 ; It is written on every frame

.segment "CODE"
quirks: .byte 0
reset: sei
 put $2100, $80
 clc
 xce
 rep #$10
 .i16
 ldx #$1FFF
 txs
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
 and #$0D35
 sta $2118
 inx
 bpl :-
 ldx #542
: stz oam,x
 cpx #512
 bcs :+
 put {oam,x}, $F000
: dex
 dex
 bpl :--
 sep #$20
 .a8
 put $2105, $01
 put $2107, $40
 put $212C, $11
 put $2131, $01
 lda #TITLE
 jsr load

frame: stz is_vblank
 unless NO_NMI, wait
 put $4200, 1
: bit $4212
 bmi :-
: bit $4212
 bpl :-
 jsr show
wait: lda is_vblank
 beq wait
 unless LATE_UPLOAD, uploaded
 ldx #$7000
 stx $2116
 transfer 0, $01, $18, $8000, 5300
uploaded: unless LATE_HDMAEN, stored
 jsr start_table
stored: unless TAKES_CHANNEL, taken
: bit $4212
 bmi :-
 spin 80
 transfer 5, $00, $FC, $8000, 1
taken: unless BUSY, rested
 spin 8900
rested: lda $4212
 lsr
 bcs rested
 lda quirks
 and #CAMERA_IN_NMI
 bne :+
 jsr walk
: sta f:inventory
 lda $4219
 and #$30
 bne :+
 jmp frame
 ; Start is $10, and Select $20.
: cmp #$20
 lda #LEVEL
 bcc :+
 lda #TITLE
: cmp screen
 beq :+
 jsr load
: jmp frame

walk: lda screen
 cmp #LEVEL
 bne walked
 rep #$20
 .a16
 lda $4218
 ldy #0
 bit #$0100
 beq :+
 ldy #32
: bit #$0200
 beq :+
 ldy #.loword(-32)
: tya
 clc
 adc player_x
 sta player_x
 lsr
 lsr
 lsr
 lsr
 sta scratch
 ; The camera moves half as fast as the player.
 lsr
 clc
 adc #200
 sta camera_x
 lda scratch
 sec
 sbc camera_x
 sep #$20
 .a8
 sta oam
walked: rts

; A has the screen.
load: sta screen
 lda quirks
 and #LOADS_WITH_NMI
 bne :+
 stz $4200
: put $2100, $80
 lda #0
 ldx #0
: sta f:$7F0000,x
 inx
 bne :-
 lda screen
 asl
 asl
 asl
: sta palette,x
 clc
 adc #37
 inx
 cpx #512
 bne :-
: bit $4212
 bpl :-
: bit $4212
 bmi :-
 ; It is slow enough for HDMA to come between its bytes.
 stz $2121
 ldx #0
: lda palette,x
 sta $2122
 inx
 cpx #512
 bne :-
 ldx #640 * 16
 stx player_x
 ldx #0
 stx camera_x
 ldx #$3007
 stx oam + 2
 put oam + 1, $F0
 lda screen
 cmp #LEVEL
 bne :+
 put oam + 1, 100
 jsr walk
: bit $4212
 bpl :-
 table 1, $42, $0E, slide
 stz $4317
 table 2, $00, $32, red
 table 3, $00, $32, green
 table 4, $00, $26, green
 stz $210E
 stz $210E
 jsr start_table
 jsr show
 put $2100, $0F
 lda $4210
 lda quirks
 and #NO_NMI
 eor #$81
 sta $4200
 rts

start_table: lda screen
 cmp #LEVEL
 lda #$04
 bcc :+
 lda #$1A
: sta $420C
 rts

show: stz $2102
 stz $2103
 transfer 0, $00, $04, oam, 544
 lda camera_x
 sta $210D
 lda camera_x + 1
 sta $210D
 put is_vblank, 1
 rts

nmi: rep #$30
 pha
 phx
 phy
 sep #$20
 lda $4210
 jsr show
 unless CAMERA_IN_NMI, :+
 jsr walk
: unless SLOW_HANDLER, handled
 spin 1800
handled: rep #$30
 ply
 plx
 pla
 rti

red: .byte 100, $E0, 24, $2C, 1, $E0, 0
green: .byte 127, $E0, 60, $48, 1, $51, 0
slide: .byte 120, <flat, >flat, 1, <raised, >raised, 0
flat: .word 0
raised: .word 3

.segment "HEADER"
 .byte "TWO SCREENS          ", $20, 0, 5, 0, 1, 0, 0, $FF, $FF, 0, 0
 .word 0, 0, 0, 0, 0, nmi, 0, 0, 0, 0, 0, 0, 0, 0, reset, 0
