mod files;
mod learner;
mod machines;
mod plain_l_star;
