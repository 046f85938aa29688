package bench

import "syscall"

// processorName returns what the system calls its processor, or "" if it does not say.
func processorName() string {
	name, err := syscall.Sysctl("machdep.cpu.brand_string")
	if err != nil {
		return ""
	}
	return name
}
