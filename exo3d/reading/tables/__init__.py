"""Tables of joint angles, as people save them."""
