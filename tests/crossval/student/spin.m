function winner = spin(who, wheel)
ball = rand();
winner = who(min(sum(wheel <= ball) + 1, end));
