// Written by `importspec types`. Do not edit.
/* eslint-disable */

declare module "*./users.js?use=exists(as=userExists)&object=users" {
  // @ts-ignore
  type _1 = typeof import("./src/services/users.js");
  // @ts-ignore
  import { users as _0 } from "./src/services/users.js";
  const _2: OmitThisParameter<NonNullable<typeof _0>["exists"]>;
  export { _2 as userExists };
  export {};
}

declare module "markdown-it?use&new&with.typographer=true" {
  import { default as _0 } from "markdown-it";
  const _1: OmitThisParameter<InstanceType<typeof _0>["renderInline"]>;
  export { _1 as renderInline };
  export {};
}

declare module "*./services/users.js?use&object=users" {
  // @ts-ignore
  type _1 = typeof import("./src/services/users.js");
  // @ts-ignore
  import { users as _0 } from "./src/services/users.js";
  const _2: OmitThisParameter<NonNullable<typeof _0>["describe"]>;
  export { _2 as describe };
  // @ts-ignore
  export type * from "./src/services/users.js";
  export {};
}

declare module "*../prelude.js?use&with.level=debug" {
  // @ts-ignore
  type _1 = typeof import("./src/log.js");
  // @ts-ignore
  import { exportMenu as _0 } from "./src/log.js";
  const _2: ReturnType<(typeof _0)["generate"]["log"]>;
  export { _2 as log };
  export { randomUUID as newId } from "node:crypto";
  export { sumBy } from "lodash";
  export {};
}

declare module "*./orders.js?use&object=orders" {
  // @ts-ignore
  type _1 = typeof import("./src/services/orders.js");
  // @ts-ignore
  import { orders as _0 } from "./src/services/orders.js";
  const _2: OmitThisParameter<NonNullable<typeof _0>["totalOf"]>;
  export { _2 as totalOf };
  export {};
}

declare module "*../package.json?use" {
  const _0: string;
  export { _0 as version };
  export {};
}

declare module "*../prelude.js?use" {
  // @ts-ignore
  type _1 = typeof import("./src/log.js");
  // @ts-ignore
  import { exportMenu as _0 } from "./src/log.js";
  const _2: ReturnType<(typeof _0)["generate"]["log"]>;
  export { _2 as log };
  export { startCase } from "lodash";
  export {};
}

declare module "*./prelude.js?use" {
  // @ts-ignore
  type _1 = typeof import("./src/log.js");
  // @ts-ignore
  import { exportMenu as _0 } from "./src/log.js";
  const _2: ReturnType<(typeof _0)["generate"]["log"]>;
  export { _2 as log };
  export {};
}

declare module "*./server.js?use" {
  // @ts-ignore
  type _0 = typeof import("./src/server.js");
  // @ts-ignore
  export * from "./src/server.js";
  export {};
}

declare module "fastify?use" {
  export { fastify } from "fastify";
  export {};
}
