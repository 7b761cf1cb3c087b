/* `paxos` of ../textbook.py: three acceptors, two proposers, and a first-in, first-out channel for each
   direction of each edge. One step of a vertex is one atomic sequence. */

mtype = { prepare, accept };

chan requests[6] = [2] of { mtype, byte, byte };
chan answers[6] = [2] of { mtype, byte, byte };
byte chosen;

#define EDGE(acceptor, proposer) (2 * acceptor + proposer)

inline serve(proposer) {
    requests[EDGE(me, proposer)]?kind, ballot, value;
    if
    :: ballot >= promised ->
        promised = ballot;
        if
        :: kind == accept -> accepted_ballot = ballot; accepted_value = value
        :: else
        fi;
        answers[EDGE(me, proposer)]!kind, accepted_ballot, accepted_value
    :: else
    fi;
    kind = 0; ballot = 0; value = 0
}

proctype Acceptor(byte me) {
    mtype kind;
    byte ballot, value, promised, accepted_ballot, accepted_value;
    do
    :: atomic { serve(0) }
    :: atomic { serve(1) }
    od
}

inline broadcast(request) {
    requests[EDGE(0, me)]!request, 3 + me, value;
    requests[EDGE(1, me)]!request, 3 + me, value;
    requests[EDGE(2, me)]!request, 3 + me, value
}

inline hear(acceptor) {
    answers[EDGE(acceptor, me)]?kind, their_ballot, their_value;
    if
    :: promises < 2 ->
        promises++;
        if
        :: their_ballot > highest -> highest = their_ballot; value = their_value
        :: else
        fi;
        if
        :: promises == 2 -> broadcast(accept)
        :: else
        fi
    :: promises == 2 && kind == accept -> votes++
    :: else
    fi;
    kind = 0; their_ballot = 0; their_value = 0;
    if
    :: votes == 2 -> assert(chosen == 0 || chosen == value); chosen = value; break
    :: else
    fi
}

proctype Proposer(byte me) {
    mtype kind;
    byte their_ballot, their_value, highest, promises, votes, value = 3 + me;
    atomic { broadcast(prepare) };
    do
    :: atomic { hear(0) }
    :: atomic { hear(1) }
    :: atomic { hear(2) }
    od
}

init {
    atomic { run Acceptor(0); run Acceptor(1); run Acceptor(2); run Proposer(0); run Proposer(1) }
}
