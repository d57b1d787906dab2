#!/usr/bin/env bash
# Builds the sketch into the folder given, with Debian's gcc-avr, avr-libc and arduino-core-avr.
set -euo pipefail
out="${1:?usage: build.sh FOLDER}"
sketch="$(dirname "$0")/ergograph_uno/ergograph_uno.ino"
arduino=/usr/share/arduino/hardware/arduino/avr
core="$arduino/cores/arduino"
flags=(-Os -mmcu=atmega328p -DF_CPU=16000000L -ffunction-sections -fdata-sections -I"$core" -I"$arduino/variants/standard")

mkdir -p "$out"
avr-g++ "${flags[@]}" -std=gnu++11 -Wall -Werror -c -x c++ "$sketch" -o "$out/sketch.o"
avr-gcc "${flags[@]}" -w -std=gnu++11 -fno-exceptions -Wl,--gc-sections -o "$out/ergograph_uno.elf" "$out/sketch.o" \
    "$core"/{main,HardwareSerial,HardwareSerial0,Print,abi}.cpp "$core"/{wiring,hooks}.c
avr-objcopy -O ihex -R .eeprom "$out/ergograph_uno.elf" "$out/ergograph_uno.hex"
