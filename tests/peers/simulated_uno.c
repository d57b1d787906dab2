// Runs an Uno firmware in simavr, with its serial line on a pseudo-terminal whose path is printed.
// A0 to A2 carry sines of 60, 120 and 180 Hz by the simulated clock, and A3 a steady 1.25 V.
// An HX711 on D2 and D3 converts 80 times a second, and reads 1,000 more each time, from -300,000.

#define _GNU_SOURCE
#include <fcntl.h>
#include <math.h>
#include <pty.h>
#include <simavr/avr_adc.h>
#include <simavr/avr_ioport.h>
#include <simavr/avr_uart.h>
#include <simavr/sim_cycle_timers.h>
#include <simavr/sim_avr.h>
#include <simavr/sim_elf.h>
#include <stdio.h>
#include <time.h>
#include <unistd.h>

static const uint32_t CLOCK_HZ = 16000000;
static avr_t *avr;
static int master;

static void send_to_host(avr_irq_t *irq, uint32_t value, void *unused) {
  const uint8_t byte = value;
  if (write(master, &byte, 1) != 1) return;
}

static void set_inputs(avr_irq_t *irq, uint32_t value, void *unused) {
  const double time_s = (double)avr->cycle / CLOCK_HZ;
  for (int pin = 0; pin < 4; pin++) {
    const double millivolts = pin == 3 ? 1250 : 2500 + 1000 * sin(2 * M_PI * 60 * (pin + 1) * time_s);
    avr_raise_irq(avr_io_getirq(avr, AVR_IOCTL_ADC_GETIRQ, ADC_IRQ_ADC0 + pin), millivolts);
  }
}

static int32_t load_counts = -300000;
static int pulses = 25;

// Unless it is told that the pin is driven, simavr lets the pull-up win at each write to the port.
static void set_load_data(int level) {
  avr_ioport_external_t driven = {.name = 'D', .mask = 1 << 2, .value = level << 2};
  avr_ioctl(avr, AVR_IOCTL_IOPORT_SET_EXTERNAL('D'), &driven);
  avr_raise_irq(avr_io_getirq(avr, AVR_IOCTL_IOPORT_GETIRQ('D'), 2), level);
}

// Any other number of pulses than 25 would have chosen another channel or gain.
static avr_cycle_count_t convert(avr_t *unused_avr, avr_cycle_count_t when, void *unused) {
  load_counts = pulses == 25 || pulses == 0 ? load_counts + 1000 : 0;
  pulses = 0;
  set_load_data(0);
  return when + CLOCK_HZ / 80;
}

static void clock_load_cell(avr_irq_t *irq, uint32_t level, void *unused) {
  if (!level || irq->value) return;
  set_load_data(pulses < 24 ? (load_counts >> (23 - pulses)) & 1 : 1);
  pulses++;
}

static double now_s(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return now.tv_sec + now.tv_nsec * 1e-9;
}

int main(int count, char **arguments) {
  static elf_firmware_t firmware;
  struct termios raw = {0};
  int slave;
  cfmakeraw(&raw);
  if (count != 2 || openpty(&master, &slave, NULL, &raw, NULL) != 0) return 1;
  fcntl(master, F_SETFL, O_NONBLOCK);
  printf("%s\n", ttyname(slave));
  fflush(stdout);

  if (elf_read_firmware(arguments[1], &firmware) != 0) return 1;
  avr = avr_make_mcu_by_name("atmega328p");
  avr_init(avr);
  avr_load_firmware(avr, &firmware);
  avr->frequency = CLOCK_HZ;
  avr->vcc = avr->avcc = avr->aref = 5000;
  uint32_t no_console_echo = 0;
  avr_ioctl(avr, AVR_IOCTL_UART_SET_FLAGS('0'), &no_console_echo);
  avr_irq_register_notify(avr_io_getirq(avr, AVR_IOCTL_UART_GETIRQ('0'), UART_IRQ_OUTPUT), send_to_host, NULL);
  avr_irq_register_notify(avr_io_getirq(avr, AVR_IOCTL_ADC_GETIRQ, ADC_IRQ_OUT_TRIGGER), set_inputs, NULL);

  avr_irq_register_notify(avr_io_getirq(avr, AVR_IOCTL_IOPORT_GETIRQ('D'), 3), clock_load_cell, NULL);
  avr_cycle_timer_register(avr, CLOCK_HZ / 80, convert, NULL);

  const double began_s = now_s();
  for (avr_cycle_count_t next_poll = 0; avr->cycle < 120ull * CLOCK_HZ && avr_run(avr) != cpu_Crashed;) {
    uint8_t byte;
    if (avr->cycle < next_poll) continue;
    next_poll = avr->cycle + CLOCK_HZ / 2000;
    if ((double)avr->cycle / CLOCK_HZ > now_s() - began_s) usleep(1000);
    if (read(master, &byte, 1) == 1) avr_raise_irq(avr_io_getirq(avr, AVR_IOCTL_UART_GETIRQ('0'), UART_IRQ_INPUT), byte);
  }
  return 0;
}
