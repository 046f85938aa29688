package longlines

import (
	"errors"
	"fmt"
	"image"
	"io"
	"slices"
	"strings"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/internal/engine"
	"github.com/longlines-fdm/longlines/internal/engine/television"
	"github.com/longlines-fdm/longlines/internal/files/audio"
	"github.com/longlines-fdm/longlines/internal/files/keys"
	"github.com/longlines-fdm/longlines/internal/files/textfile"
)

// A Service is a wideband signal from A to B. It takes the place of a block's channels and pilots,
// or of the test card in a television channel.
type Service struct {
	Block string `toml:"block" doc:"A group or a larger block, such as group.9.1, or a television channel, such as television.1."`
	File  string `toml:"file" form:"path" doc:"A line file in the block's basic band, or for television a PNG or JPEG picture. It is relative to the scenario file."`

	located locatedFile
}

// A locatedFile is where ReadFiles has found a file.
type locatedFile struct {
	name string // as the scenario had it then
	path string
}

// locateServices notes where the services' files are, and returns their paths. A file that has been
// located before stays where it was found.
func (s *Scenario) locateServices(dir string) (paths []string) {
	s.Services = slices.Clone(s.Services) // copies of the scenario share them
	for i := range s.Services {
		service := &s.Services[i]
		if service.File == "" {
			continue
		}
		if !service.isLocated() {
			service.located = locatedFile{name: service.File, path: textfile.Locate(dir, service.File)}
		}
		paths = append(paths, audio.Files(service.located.path)...)
	}
	return paths
}

// isLocated reports whether the service's file has been located since it was last named.
func (s Service) isLocated() bool { return s.located.name == s.File }

// placeServices finds the band of each service. The simulator opens their signals later.
func (r *resolved) placeServices(services []Service) error {
	for i, service := range services {
		band, err := r.freeBand(service.Block)
		if err != nil {
			return keys.InTable("service", i, err)
		}
		r.Services = append(r.Services, engine.Service{Band: band})
	}
	return nil
}

// freeBand returns a block or a television channel by its name, if it can carry one more service.
func (r *resolved) freeBand(name string) (engine.Band, error) {
	band, err := r.Links[0].FindBand(strings.ToLower(strings.TrimSpace(name)))
	if err != nil {
		return engine.Band{}, keys.Wrap("block", err)
	}
	if len(r.Links) > 1 {
		return engine.Band{}, errors.New("it cannot pass a station that goes down to channels: " +
			`use route.layout = "direct", or sections with higher stations`)
	}
	for _, earlier := range r.Services {
		if earlier.LowHz < band.HighHz && band.LowHz < earlier.HighHz {
			return engine.Band{}, fmt.Errorf("%s overlaps an earlier service: choose another block", band.Name)
		}
	}
	return band, nil
}

// open returns the service's signal in the basic band of its place on the line. That is an [io.Closer]
// if it needs closing.
func (s Service) open(band engine.Band) (Source, error) {
	switch {
	case s.File == "" && band.IsPicture():
		return pictureSource(television.TestCard()), nil
	case s.File == "":
		return nil, errors.New(`it has no signal: add file = "name.wav"`)
	case !s.isLocated():
		return nil, fmt.Errorf("%.80q has not been found: call Scenario.ReadFiles, or set Options.OpenService", s.File)
	case band.IsPicture():
		picture, err := television.Open(s.located.path)
		if err != nil {
			return nil, err
		}
		return pictureSource(picture), nil
	default:
		return openLineFile(s.located.path, band)
	}
}

// pictureSource returns the television signal of a still picture, which never ends.
func pictureSource(picture image.Image) Source {
	return &audio.Loop{Samples: television.Send(picture)}
}

// openLineFile returns what a line file holds of a band's basic band, at the band's own sample rate.
func openLineFile(path string, band engine.Band) (Source, error) {
	noStdin := strings.NewReader("")
	file, err := audio.Raw{}.OpenLine(noStdin, path)
	if err != nil {
		return nil, err
	}

	lowHz, highHz := band.Basic()
	fileLowHz, fileHighHz := file.Band()
	if fileHighHz <= lowHz || highHz <= fileLowHz {
		err := fmt.Errorf("%s, at %d samples a second, holds %.1f to %.1f kHz, "+
			"but the basic band of %s is %g to %g kHz: give a line file in that band",
			file.Name(), file.RateHz(), max(fileLowHz, 0)/1000, fileHighHz/1000, band.Name, lowHz/1000, highHz/1000)
		return nil, errors.Join(err, file.Close())
	}

	tuned, err := file.Tune(band.Lanes*channel.RateHz, max(lowHz, fileLowHz), min(highHz, fileHighHz))
	if err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return tuned, nil
}

// openFiles are those that a simulator reads as it runs, and must close.
type openFiles []io.Closer

// openService returns a service's signal: the one that the options give, or else that of its file,
// which it keeps to be closed.
func (files *openFiles) openService(service Service, band engine.Band, options Options) (Source, error) {
	if options.OpenService != nil {
		source, err := options.OpenService(service, band.Lanes*channel.RateHz)
		if source != nil || err != nil {
			return source, err
		}
	}

	source, err := service.open(band)
	if err != nil {
		return nil, err
	}
	if file, ok := source.(io.Closer); ok {
		*files = append(*files, file)
	}
	return source, nil
}

// close closes every file, and returns the first error.
func (files *openFiles) close() error {
	var firstErr error
	for _, file := range *files {
		err := file.Close()
		if firstErr == nil {
			firstErr = err
		}
	}
	*files = nil
	return firstErr
}
