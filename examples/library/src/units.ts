export interface Quantity {
  value: number;
  unit: string;
}

export const metres = (value: number): Quantity => ({ value, unit: 'm' });
export const kilometres = (value: number): Quantity => metres(value * 1000);
export const grams = (value: number): Quantity => ({ value, unit: 'g' });

export const exportMenu = { tags: { length: ['metres', 'kilometres'], mass: ['grams'] } };
