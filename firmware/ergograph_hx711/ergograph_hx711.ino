// A load cell on an HX711, as a force port: one raw reading a line, at the HX711's own rate.
// It neither tares nor averages. ergograph finds the zero, and `ergograph calibrate` the scale.

#include <Arduino.h>

const uint8_t DATA_PIN = 2;
const uint8_t CLOCK_PIN = 3;
const uint8_t BITS = 24;
// The first conversions after power-up have not settled.
const uint8_t UNSETTLED_READINGS = 4;

// A clock that stays high for 60 us powers the HX711 down, so no interrupt may stretch it.
bool pulse() {
  noInterrupts();
  digitalWrite(CLOCK_PIN, HIGH);
  delayMicroseconds(1);
  digitalWrite(CLOCK_PIN, LOW);
  interrupts();
  return digitalRead(DATA_PIN) == HIGH;
}

// Waits for the next conversion. With no HX711 the pull-up keeps it waiting, and the port is silent.
int32_t readCounts() {
  while (digitalRead(DATA_PIN) == HIGH) {
  }
  int32_t counts = 0;
  for (uint8_t bit = 0; bit < BITS; bit++) {
    counts = 2 * counts + pulse();
  }
  // One more pulse asks for channel A at a gain of 128.
  pulse();
  return counts >= (1L << (BITS - 1)) ? counts - (1L << BITS) : counts;
}

void setup() {
  pinMode(DATA_PIN, INPUT_PULLUP);
  pinMode(CLOCK_PIN, OUTPUT);
  Serial.begin(115200);
  Serial.println(F("# ergograph HX711"));
  for (uint8_t reading = 0; reading < UNSETTLED_READINGS; reading++) {
    readCounts();
  }
}

void loop() { Serial.println(readCounts()); }
