package nsquare

import "github.com/acecore/acecore/internal/backend"

func layoutsFor(backend.ID) (single, many *layout) { return nil, nil }
