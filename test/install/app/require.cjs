require('./share.cjs')(require('shmkit'));
