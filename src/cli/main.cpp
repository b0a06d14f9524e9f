#include "cli/command.h"

int main(int argc, char** argv) { return linklab::run_program(argc, argv); }
