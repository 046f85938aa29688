package bench

import (
	"fmt"
	"os"
	"strings"
)

// processorName returns what the system calls its processor, or "" if it does not say.
func processorName() string {
	cpuinfo, err := os.ReadFile("/proc/cpuinfo")
	if err != nil {
		return ""
	}
	return describeProcessor(string(cpuinfo))
}

// describeProcessor names the last processor in Linux's list. It gives the numbers of the model too, since a virtual
// machine may have one name for several generations, and arm64 has no names.
func describeProcessor(cpuinfo string) string {
	fields := map[string]string{}
	for line := range strings.Lines(cpuinfo) {
		key, value, _ := strings.Cut(line, ":")
		fields[strings.TrimSpace(key)] = strings.TrimSpace(value)
	}

	switch {
	case fields["cpu family"] != "":
		return fmt.Sprintf("%s (family %s, model %s)", fields["model name"], fields["cpu family"], fields["model"])
	case fields["CPU part"] != "":
		return fmt.Sprintf("Arm (implementer %s, part %s)", fields["CPU implementer"], fields["CPU part"])
	default:
		return fields["model name"]
	}
}
