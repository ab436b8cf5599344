import Modules from "modules";

if (Modules.has("mod")) Modules.importNow("mod");
else trace("No mod is installed. Run wwx build --mod, then mcrun.\n");
