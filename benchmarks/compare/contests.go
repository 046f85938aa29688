package main

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
)

const (
	realtimeUnit = "times real time"
	// threads is how many each side gets, as an argument.
	threads = "2"
)

// contests returns every contest that the programs allow. Some write in a scratch folder.
func (p programs) contests(scratch string) []contest {
	var list []contest
	for _, size := range systemSizes() {
		list = append(list, p.jobContests(size)...)
	}
	list = append(list, p.callContests(filepath.Join(scratch, "out"))...)
	list = append(list, p.fftContests()...)
	return append(list, firContests()...)
}

// A systemSize is a system on which the standard jobs are compared.
type systemSize struct {
	channels int
	system   string
	seconds  float64 // to simulate of muxdemux: under a second's work
}

func systemSizes() []systemSize {
	return []systemSize{
		{channels: 60, system: "supergroup", seconds: 160},
		{channels: 960, system: "960", seconds: 24},
		{channels: 2700, system: "2700", seconds: 8},
		{channels: 10800, system: "10800", seconds: 1.6},
	}
}

// fftwPeer returns the multiplexer in C as a contender, if it was built. It always does one bare direction.
func (p programs) fftwPeer(channels int, seconds float64) []contender {
	return realtimeContender("C on FFTW, one way", p.fftw, fmt.Sprint(channels), fmt.Sprint(seconds), threads)
}

// toolkitPeers returns those of the general toolkits that are installed, on 960 channels. They are much slower, so
// they simulate only a few seconds, or less.
func (p programs) toolkitPeers() []contender {
	scipyScript := filepath.Join(peersFolder, "fdm_scipy.py")
	gnuradioScript := filepath.Join(peersFolder, "fdm_gnuradio.py")
	return slices.Concat(
		realtimeContender("SciPy", p.scipy, scipyScript, "960", "4", threads),
		realtimeContender("GNU Radio", p.gnuradio, gnuradioScript, "960", "0.5", "pfb"),
		realtimeContender("liquid-dsp, one thread", p.liquid, "960", "0.5", "real", "ch"),
	)
}

// jobContests returns the contests of "simulate bench" on one system. Both jobs meet the multiplexer in C, except that
// the smallest system has only muxdemux. On 960 channels they also meet one thread, and the toolkits.
func (p programs) jobContests(size systemSize) []contest {
	bench := func(name, job string, seconds float64, threads string) []contender {
		return realtimeContender(name, p.simulate,
			"bench", "--json", "--system", size.system, "--job", job,
			"--seconds", fmt.Sprint(seconds), "--threads", threads)
	}
	newContest := func(group, job string, seconds float64, others []contender) contest {
		c := contest{
			group:      group,
			work:       fmt.Sprintf("%s, %d channels", job, size.channels),
			unit:       realtimeUnit,
			contenders: append(bench("longlines", job, seconds, threads), others...),
		}
		if group == job { // only the jobs' own groups are charted
			c.point = point{axis: channelsAxis, series: job, size: float64(size.channels)}
		}
		return c
	}

	fullSeconds := size.seconds / 2 // it has two directions
	peer := p.fftwPeer(size.channels, size.seconds)
	list := []contest{newContest("muxdemux", "muxdemux", size.seconds, peer)}
	if size.channels != 60 {
		list = append(list, newContest("full", "full", fullSeconds, peer))
	}
	if size.channels == 960 {
		oneThread := bench("longlines, one thread", "full", fullSeconds/2, "1")
		list = append(list, newContest("threads", "full", fullSeconds, oneThread))
		list = append(list, newContest("toolkits", "muxdemux", size.seconds, p.toolkitPeers()))
	}
	return list
}

// callContests returns whole calls, written into a folder, against the C peer's 960 channels.
func (p programs) callContests(outFolder string) []contest {
	calls := []string{
		"echo",
		"--set route.length_km=40",
		"--set route.length_km=280",
		"cold-snap",
		"adjacent-channel",
		"crosstalk",
	}
	peer := p.fftwPeer(960, 16)

	var list []contest
	for _, call := range calls {
		args := []string{"call", "--json", "--no-report", "--threads", threads, "--seconds", "6", "--out", outFolder}
		args = append(args, strings.Fields(call)...)
		list = append(list, contest{
			group:      "call",
			work:       "call " + call,
			unit:       realtimeUnit,
			contenders: append(realtimeContender("longlines", p.simulate, args...), peer...),
		})
	}
	return list
}
