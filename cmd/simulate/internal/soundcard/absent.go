//go:build !portaudio

package soundcard

import (
	"context"

	"github.com/longlines-fdm/longlines/cmd/simulate/internal/live"
)

// Devices returns [ErrNotBuilt].
func Devices() ([]Device, error) { return nil, ErrNotBuilt }

// Play returns [ErrNotBuilt].
func Play(context.Context, *live.Engine, Options) (Report, error) { return Report{}, ErrNotBuilt }
