extern const char NAME[], FAULT[];

const char NAME[] = KIND_TEXT "-" FAULT_TEXT;
const char FAULT[] = FAULT_TEXT;
