// The ergograph `native` protocol on an Arduino Uno: 3 EMG channels and force at 1 kHz.
// Read ../README.md on patient isolation before connecting anyone.

#include <Arduino.h>
#include <util/crc16.h>

// With a known amplifier gain G, write emg_ed_mV,512,F where F = 5000 / 1024 / G.
const char DESCRIPTION[] PROGMEM =
    "protocol=1\n"
    "name=Arduino Uno\n"
    "rate_hz=1000\n"
    "bits=10\n"
    "channel=emg_ed_counts,0,1\n"
    "channel=emg_ecu_counts,0,1\n"
    "channel=emg_ecrb_counts,0,1\n"
    "channel=force_counts,0,1\n";

const uint8_t CHANNELS = 4;
const uint8_t BITS = 10;
const uint16_t RATE_HZ = 1000;
const uint8_t SAMPLES_PER_PACKET = 8;
const uint8_t CODES_PER_PACKET = CHANNELS * SAMPLES_PER_PACKET;
const uint8_t QUEUE_LENGTH = 8;

struct Packet {
  uint32_t counter;
  uint16_t codes[CODES_PER_PACKET];
};

// The interrupts fill queue[filling]; loop() sends from queue[sending].
volatile Packet queue[QUEUE_LENGTH];
volatile uint8_t filling = 0;
volatile uint8_t sending = 0;
volatile uint8_t codesFilled = 0;
volatile uint32_t counter = 0;

uint16_t crc;
char command[12];
uint8_t commandLength = 0;

void convert(uint8_t channel) {
  ADMUX = _BV(REFS0) | channel;
  ADCSRA |= _BV(ADSC);
}

ISR(TIMER1_COMPA_vect) { convert(0); }

// Each conversion starts the next, so the four take 0.42 ms and nothing waits for them.
ISR(ADC_vect) {
  queue[filling].codes[codesFilled++] = ADC;
  if (codesFilled % CHANNELS != 0) {
    convert(codesFilled % CHANNELS);
  } else if (codesFilled == CODES_PER_PACKET) {
    queue[filling].counter = counter;
    counter += SAMPLES_PER_PACKET;
    codesFilled = 0;
    // With the queue full this packet is overwritten, and the counter shows the host the loss.
    const uint8_t next = (filling + 1) % QUEUE_LENGTH;
    if (next != sending) filling = next;
  }
}

void put(uint8_t value) {
  crc = _crc_xmodem_update(crc, value);
  Serial.write(value);
}

void beginFrame(uint8_t type, uint16_t length) {
  Serial.write(0xE5);
  Serial.write(0x9A);
  crc = 0xFFFF;
  put(type);
  put(lowByte(length));
  put(highByte(length));
  put(~(type ^ lowByte(length) ^ highByte(length)));
}

void endFrame() {
  Serial.write(lowByte(crc));
  Serial.write(highByte(crc));
}

void sendDescription() {
  beginFrame('D', sizeof DESCRIPTION - 1);
  for (uint16_t i = 0; i < sizeof DESCRIPTION - 1; i++) put(pgm_read_byte(DESCRIPTION + i));
  endFrame();
}

void sendPacket(volatile Packet &packet) {
  static_assert(CODES_PER_PACKET * BITS % 8 == 0, "the codes must fill whole bytes");
  beginFrame('S', 5 + CODES_PER_PACKET * BITS / 8);
  for (uint8_t shift = 0; shift < 32; shift += 8) put(packet.counter >> shift);
  put(SAMPLES_PER_PACKET);
  uint32_t waiting = 0;
  uint8_t waitingBits = 0;
  for (uint8_t i = 0; i < CODES_PER_PACKET; i++) {
    waiting |= (uint32_t)packet.codes[i] << waitingBits;
    for (waitingBits += BITS; waitingBits >= 8; waitingBits -= 8, waiting >>= 8) put(waiting);
  }
  endFrame();
}

void stopSampling() {
  TIMSK1 = 0;
  delay(1);  // lets the conversions under way finish
  filling = sending = codesFilled = 0;
  counter = 0;
}

void startSampling() {
  stopSampling();
  TCNT1 = 0;
  TIFR1 = _BV(OCF1A);
  TIMSK1 = _BV(OCIE1A);
}

void hear(char letter) {
  if (letter == '\n') {
    command[commandLength] = '\0';
    commandLength = 0;
    if (strcmp(command, "describe") == 0) sendDescription();
    if (strcmp(command, "start") == 0) startSampling();
    if (strcmp(command, "stop") == 0) stopSampling();
  } else if (letter != '\r' && commandLength < sizeof command - 1) {
    command[commandLength++] = letter;
  }
}

void setup() {
  Serial.begin(115200);
  DIDR0 = _BV(CHANNELS) - 1;
  ADCSRA = _BV(ADEN) | _BV(ADIE) | _BV(ADPS2) | _BV(ADPS1) | _BV(ADPS0);
  TCCR1A = 0;
  TCCR1B = _BV(WGM12) | _BV(CS11);  // clear on compare, at an eighth of the clock
  OCR1A = F_CPU / 8 / RATE_HZ - 1;
}

void loop() {
  while (Serial.available()) hear(Serial.read());
  if (sending != filling) {
    sendPacket(queue[sending]);
    sending = (sending + 1) % QUEUE_LENGTH;
  }
}
