#!/usr/bin/env bash
# Builds both sketches into the folder given, with Debian's gcc-avr, avr-libc and arduino-core-avr.
set -euo pipefail
out="${1:?usage: build.sh FOLDER}"
arduino=/usr/share/arduino/hardware/arduino/avr
core="$arduino/cores/arduino"
flags=(-Os -mmcu=atmega328p -DF_CPU=16000000L -ffunction-sections -fdata-sections -I"$core" -I"$arduino/variants/standard")

mkdir -p "$out"
for name in ergograph_uno ergograph_hx711; do
    avr-g++ "${flags[@]}" -std=gnu++11 -Wall -Werror -c -x c++ "$(dirname "$0")/$name/$name.ino" -o "$out/$name.o"
    avr-gcc "${flags[@]}" -w -std=gnu++11 -fno-exceptions -Wl,--gc-sections -o "$out/$name.elf" "$out/$name.o" \
        "$core"/{main,HardwareSerial,HardwareSerial0,Print,abi}.cpp "$core"/{wiring,wiring_digital,hooks}.c
    avr-objcopy -O ihex -R .eeprom "$out/$name.elf" "$out/$name.hex"
done
