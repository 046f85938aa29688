package command

import (
	"fmt"
	"io"
	"strconv"
	"testing"
)

// BenchmarkCallLength shows whether a call's time, report included, is in proportion to its length.
func BenchmarkCallLength(b *testing.B) {
	for _, seconds := range []int{60, 600} {
		b.Run(fmt.Sprint(seconds, "s"), func(b *testing.B) {
			args := []string{"call", "--set", "system=supergroup", "--seconds", strconv.Itoa(seconds), "--out", b.TempDir()}
			for b.Loop() {
				if status := Run(b.Context(), args, io.Discard, io.Discard); status != statusDone {
					b.Fatalf("status %d", status)
				}
			}
			b.ReportMetric(b.Elapsed().Seconds()*1000/float64(b.N*seconds), "ms/simulated-s")
		})
	}
}

// BenchmarkCallLoad times the start of a call of 960 channels, and ten seconds of one, under two loads.
func BenchmarkCallLoad(b *testing.B) {
	for _, seconds := range []string{"0.001", "10"} {
		for _, load := range []string{"speech", "voices"} {
			b.Run(seconds+"s/"+load, func(b *testing.B) {
				args := []string{"call", "--set", "traffic.load=" + load, "--seconds", seconds, "--no-report", "--out", b.TempDir()}
				for b.Loop() {
					if status := Run(b.Context(), args, io.Discard, io.Discard); status != statusDone {
						b.Fatalf("status %d", status)
					}
				}
			})
		}
	}
}
