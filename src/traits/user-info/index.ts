import keyValue from "embedded:storage/key-value";
import * as portable from "./portable.js";

export type { TextStorage, UserInfo } from "./portable.js";
export type UserInfoOptions = Partial<portable.UserInfoOptions>;

/** The last part is the version of what is stored there. */
const PATH = "wwx.user.1";

/** The handlers of `ww_user_info::UserInfo`, by default in the board's key-value storage. */
export function userInfo(options: UserInfoOptions = {}): portable.UserInfo {
  const storage = options.storage ?? keyValue.open({ path: PATH, format: "string" });
  return portable.userInfo({ ...options, storage });
}
