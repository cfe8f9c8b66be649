// All the cases run in one process, so that they share one browser.

import "./cases/cells.js";
import "./cases/keys.js";
import "./cases/large.js";
import "./cases/ramps.js";
import "./cases/search.js";
import "./cases/steps.js";
import "./cases/timeline.js";
import "./cases/values.js";
