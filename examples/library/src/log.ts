export const history: string[] = [];

export const exportMenu = {
  generate: {
    /** A function that knows which file imported it. */
    log({ importer }: { importer: string }) {
      const file = importer.slice(importer.lastIndexOf('/') + 1);
      return (message: string): void => void history.push(`${file}: ${message}`);
    },
  },
};
