package main

const mainHelp = `Access control encryption: a policy says who may read, and also who may write.

Usage:
    ace demo                                    see it work, in one screen
    ace policy   FILE                           draw and check a policy
    ace setup    --policy FILE --out DIR        make all the keys for it
    ace keygen   --master FILE --sender ROLE    make one of them again
    ace encrypt  -k KEY [-o OUT] [IN]           as a sender
    ace sanitize -k KEY [-o OUT] [IN]           as the sanitizer in between
    ace decrypt  -k KEY [-o OUT] [IN]           as a receiver
    ace inspect  FILE                           say what a file is
    ace COMMAND --help, ace --version

Example:
    echo 'bell-lapadula: public < secret' > levels.policy
    ace setup --policy levels.policy --out keys
    echo hello | ace encrypt -k keys/senders/public.key |
        ace sanitize -k keys/sanitizer.key |
        ace decrypt -k keys/receivers/secret.key

Exit status: 0 done; 1 an error, or some input was bad (all that was good is
still written); 2 wrong usage; 3 nothing in the input was for this receiver.
`
