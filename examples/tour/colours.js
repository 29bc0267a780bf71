export const red = '#f00';
export const orange = '#f80';
export const yellow = '#ff0';
export const green = '#0f0';
export const blue = '#00f';

export const exportMenu = {
  defaults: ['red', 'green', 'blue'],
  tags: { warm: ['red', 'orange', 'yellow'] },
};
