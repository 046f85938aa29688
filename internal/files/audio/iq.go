package audio

import (
	"errors"

	"github.com/longlines-fdm/longlines/internal/files/audio/internal/source"
	"github.com/longlines-fdm/longlines/internal/files/audio/raw"
)

// iqChannels is how many channels a complex recording has: I and Q.
const iqChannels = 2

// interpretAsLineSignal decides whether the two channels of a sound file are I and Q, and returns
// the stream so marked. They are if a software-defined radio made the file, or if the user has
// stated a complex format, of which only the centre is then used.
func interpretAsLineSignal(in *source.Input, stream source.Stream, stated raw.Format) source.Stream {
	if stream.IQ {
		return stream
	}

	if stream.Channels != iqChannels {
		if stated.IQ {
			in.Warnf("I and Q need two channels and it has %d, so --raw %s is ignored", stream.Channels, stated)
		} else if stream.Channels > iqChannels && stream.FromSDR {
			in.Warnf("its %d channels are averaged; if they are pairs of I and Q, keep only one pair", stream.Channels)
		}
		return stream
	}

	switch {
	case stated.IQ:
		if stated.RateHz != stream.RateHz {
			in.Warnf("using the rate in its header, %d Hz, and only the centre from --raw %s", stream.RateHz, stated)
		}
		if stream.CentreHz != 0 && stream.CentreHz != stated.CentreHz {
			in.Warnf("using the centre from --raw %s, not the %.12g Hz in its header", stated, stream.CentreHz)
		}
		stream.IQ = true
		stream.CentreHz = stated.CentreHz

	case stream.FromSDR:
		if stream.CentreHz == 0 {
			in.Warnf("its auxi chunk has no frequency, so its centre is taken as 0 Hz: "+
				"give another as --raw ci16le:%d@CENTRE_HZ", stream.RateHz)
		}
		stream.IQ = true

	default:
		in.Warnf("its two channels are averaged; "+
			"if they are I and Q, give their centre, as in --raw ci16le:%d@CENTRE_HZ", stream.RateHz)
	}
	return stream
}

// requireReal refuses complex samples. A software-defined radio marks its recordings of sound too,
// so its mark alone draws only a warning.
func requireReal(in *source.Input, stream source.Stream) error {
	if stream.IQ {
		return errors.New("it holds complex samples, which only demux takes: give a recording of real ones")
	}
	if stream.FromSDR && stream.Channels == iqChannels {
		in.Warnf("its two channels are averaged, " +
			"but its auxi chunk suggests that they are I and Q, which only demux takes")
	}
	return nil
}
