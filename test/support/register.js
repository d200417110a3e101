// `--import tsx` leaves worker threads out on Node 20; this registers it in every thread.
import { register } from 'tsx/esm/api';

register();
