/* `lock` of ../textbook.py on four vertices, with a first-in, first-out channel for each direction of each
   edge. One step of a vertex is one atomic sequence, and a vertex may leave at any moment. */

#define N 4
#define EDGE(from, to) (N * from + to)

mtype = { request, reply };

chan edges[N * N] = [2] of { mtype };
byte inside;

inline hear(sender) {
    edges[EDGE(sender, me)]?kind;
    if
    :: kind == reply ->
        missing--;
        if
        :: missing == 0 -> inside++; assert(inside == 1)
        :: else
        fi
    :: kind == request && wants && (missing == 0 || me < sender) -> deferred[sender] = true
    :: else -> edges[EDGE(me, sender)]!reply
    fi;
    kind = 0
}

active [N] proctype Vertex() {
    mtype kind;
    byte me = _pid, other, missing = N - 1;
    bool wants = true, deferred[N];
    atomic {
        for (other : 0 .. N - 1) {
            if
            :: other != me -> edges[EDGE(me, other)]!request
            :: else
            fi
        }
    };
    do
    :: atomic { hear(0) }
    :: atomic { hear(1) }
    :: atomic { hear(2) }
    :: atomic { hear(3) }
    :: atomic {
        wants && missing == 0 ->
        wants = false;
        inside--;
        for (other : 0 .. N - 1) {
            if
            :: deferred[other] -> edges[EDGE(me, other)]!reply; deferred[other] = false
            :: else
            fi
        }
    }
    od
}
