module.exports = {
  output: 'standalone',
  serverExternalPackages: process.env.IS_EXTERNAL ? ['shmkit'] : [],
  experimental: { cpus: 1 },
};
