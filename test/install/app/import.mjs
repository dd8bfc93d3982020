import { SharedCache, backend } from 'shmkit';
import share from './share.cjs';

share({ SharedCache, backend });
