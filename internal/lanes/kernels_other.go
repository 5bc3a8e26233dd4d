package lanes

import "github.com/acecore/acecore/internal/backend"

func kernelsFor(backend.ID) *kernels { return &generic }
