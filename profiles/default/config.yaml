# One stock's failure leaves the others to finish, and a killed job is simply run again.
keep-going: true
rerun-incomplete: true
