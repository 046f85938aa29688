package group

import (
	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/group/internal/freebank"
)

// A synthesiser is a synthesis filter bank: it joins the lanes into a line.
type synthesiser interface {
	Process(line []float32, lanes dsp.ComplexFrames)
}

// An analyser is an analysis filter bank: it parts a line into lanes.
type analyser interface {
	Process(lanes dsp.ComplexFrames, line []float32)
}

// newSynthesiser returns the polyphase synthesis bank if the layout is on the 4 kHz raster, and
// otherwise the slower bank whose lanes may lie anywhere.
func (l *Layout) newSynthesiser() (synthesiser, error) {
	if l.offRaster == nil {
		return dsp.NewSynthesiser(l.lanes)
	}
	return freebank.NewSynthesiser(l.lanes, l.offRaster.centres)
}

// newAnalyser returns the polyphase analysis bank if the layout is on the 4 kHz raster, and
// otherwise the slower bank whose lanes may lie anywhere.
func (l *Layout) newAnalyser() (analyser, error) {
	if l.offRaster == nil {
		return dsp.NewAnalyser(l.lanes)
	}
	return freebank.NewAnalyser(l.lanes, l.offRaster.centres)
}
