// The port that `serial` opens. `wwx build` takes one of the files beside this for some platforms.
export { default } from "embedded:io/serial";
