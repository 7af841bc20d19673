/* Reads a size from the command line, for the examples in C and C++. */
#ifndef EXAMPLES_SIZE_ARGUMENT_H
#define EXAMPLES_SIZE_ARGUMENT_H

#include <stdio.h>
#include <stdlib.h>

/* Argument number `place`, or `usual` if there are fewer. */
static inline int size_argument(int argc, char** argv, int place, int usual, int least, int most) {
  char* end;
  long size;
  if (argc <= place) return usual;
  size = strtol(argv[place], &end, 10);
  if (*end != '\0' || size < least || size > most) {
    fprintf(stderr, "%s: argument %d must be a whole number from %d to %d\n", argv[0], place, least, most);
    exit(2);
  }
  return (int)size;
}

#endif
