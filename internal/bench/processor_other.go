//go:build !darwin && !linux

package bench

import "os"

// processorName returns what Windows calls its processor. On other systems it is "".
func processorName() string { return os.Getenv("PROCESSOR_IDENTIFIER") }
