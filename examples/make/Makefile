# Each file is compiled against the interfaces alone, so a change to a body
# recompiles that body and nothing else.
program.lso: interfaces.lso shapes.lso report.lso
	letstar link $^ -o $@

interfaces.lso: interfaces.scm
	letstar compile $< -o $@

%.lso: %.scm interfaces.scm
	letstar compile $< --expose interfaces.scm -o $@
