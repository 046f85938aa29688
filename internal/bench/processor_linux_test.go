package bench

import "testing"

func TestTheProcessorIsNamedWithItsModel(t *testing.T) {
	for cpuinfo, want := range map[string]string{
		"cpu family\t: 26\nmodel\t\t: 2\nmodel name\t: AMD EPYC\n": "AMD EPYC (family 26, model 2)",
		"CPU implementer\t: 0x41\nCPU part\t: 0xd0c\n":             "Arm (implementer 0x41, part 0xd0c)",
		"": "",
	} {
		if got := describeProcessor(cpuinfo); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
