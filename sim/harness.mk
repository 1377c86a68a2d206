# Builds a Verilated design and harness.cpp into one shared library.
include Vharness.mk

# Reading Verilator's headers takes as long as compiling a design, so they are precompiled, and all
# the design's files are compiled as one.
FLAGS = $(CXXFLAGS) $(CPPFLAGS) -O2
SOURCES = headers.h $(addsuffix .cpp,$(VM_FAST) $(VM_SLOW))

headers.h:
	echo '#include "verilated.h"' >$@

headers.h.gch: headers.h
	$(CXX) $(FLAGS) -x c++-header $< -o $@

design.o: headers.h
	$(CXX) $(FLAGS) $(addprefix -include ,$(SOURCES)) -c ../harness.cpp -o $@

design.so: design.o $(VK_GLOBAL_OBJS)
	$(LINK) $(LDFLAGS) $^ $(LDLIBS) -o $@
