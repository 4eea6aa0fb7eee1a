MEMORY {
    rom : ORIGIN = 0x08000000, LENGTH = 32M
    ewram : ORIGIN = 0x02000000, LENGTH = 256K
    iwram : ORIGIN = 0x03000000, LENGTH = 28K
}

SECTIONS {
    .text : { KEEP(*(.header)) *(.text*) *(.rodata*) . = ALIGN(4); } > rom
    .ewram : { ewram_start = .; *(.ewram) . = ALIGN(4); ewram_end = .; } > ewram AT > rom
    .data : { data_start = .; *(.data*) . = ALIGN(4); data_end = .; } > iwram AT > rom
    .bss (NOLOAD) : { *(.bss*) . = ALIGN(4); bss_end = .; } > iwram
    ewram_from = LOADADDR(.ewram);
    data_from = LOADADDR(.data);
}
