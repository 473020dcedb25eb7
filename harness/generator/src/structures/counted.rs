//! Structures whose safety rests on what their counters count.

use super::{Design, any_of, count, drain};
use crate::writer::{Writer, emit};

/// Tickets share assets, and an asset is freed with its last ticket.
pub(super) const SHARES: Design = Design {
    types: "Ticket, Asset",
    globals: &[
        ("later", Some("Ticket"), "Ticket"),
        ("asset", Some("Ticket"), "Asset"),
        ("shares", Some("Asset"), "int"),
        ("tickets", None, "Ticket"),
    ],
    counts: true,
    start: |w| w.text("tickets := null;"),
    operations: &[
        ("acquire", |w| {
            let held = w.scratch("held", "Asset");
            emit!(w, "{held} := new Asset; shares[{held}] := 0;");
            issue(w, &held);
        }),
        ("share", |w| {
            w.braces("if (tickets != null)", |w| {
                let (ticket, held) =
                    (any_of(w, "tickets", "later", "Ticket"), w.scratch("held", "Asset"));
                emit!(w, "{held} := asset[{ticket}];");
                issue(w, &held);
            });
        }),
        ("redeem", |w| w.braces("if (tickets != null)", redeem)),
    ],
    claim: |w| w.text("assert(tickets = null || shares[asset[tickets]] > 0);"),
    doubts: &["tickets = null", "tickets = null || shares[asset[tickets]] = 1"],
    release: |w| w.braces("while (tickets != null)", redeem),
};

fn issue(w: &mut Writer, held: &str) {
    let ticket = w.scratch("ticket", "Ticket");
    emit!(w, "{ticket} := new Ticket; asset[{ticket}] := {held};");
    count(w, &format!("shares[{held}]"), '+');
    emit!(w, "later[{ticket}] := tickets; tickets := {ticket};");
}

fn redeem(w: &mut Writer) {
    let (ticket, held) = (w.scratch("ticket", "Ticket"), w.scratch("held", "Asset"));
    emit!(w, "{ticket} := tickets; tickets := later[{ticket}];");
    w.delete_after(format!("{held} := asset[{ticket}];"), &ticket);
    count(w, &format!("shares[{held}]"), '-');
    w.braces(format!("if (shares[{held}] = 0)"), |w| w.delete(&held));
}

/// Blocks are busy or idle. Only the busy ones and all of them are counted.
pub(super) const POOL: Design = Design {
    types: "Block",
    globals: &[
        ("behind", Some("Block"), "Block"),
        ("busy", None, "Block"),
        ("idle", None, "Block"),
        ("in_use", None, "int"),
        ("made", None, "int"),
    ],
    counts: true,
    start: |w| w.text("busy := null; idle := null; in_use := 0; made := 0;"),
    operations: &[
        ("claim_block", |w| {
            let block = w.scratch("block", "Block");
            emit!(w, "if (made > in_use) {{ {block} := idle; idle := behind[{block}]; }}");
            w.braces("else", |w| {
                emit!(w, "{block} := new Block;");
                count(w, "made", '+');
            });
            emit!(w, "behind[{block}] := busy; busy := {block};");
            count(w, "in_use", '+');
        }),
        ("park_block", |w| {
            let block = w.scratch("block", "Block");
            w.braces("if (in_use > 0)", |w| {
                emit!(w, "{block} := busy; busy := behind[{block}]; behind[{block}] := idle; idle := {block};");
                count(w, "in_use", '-');
            });
        }),
        ("shrink", |w| {
            let block = w.scratch("block", "Block");
            w.braces("if (made > in_use)", |w| {
                emit!(w, "{block} := idle;");
                count(w, "made", '-');
                w.delete_after(format!("idle := behind[{block}];"), &block);
            });
        }),
    ],
    claim: |w| w.text("assert(idle != null || made = in_use);"),
    doubts: &["made = in_use", "made < 2", "busy != null", "made <= in_use + 1"],
    release: |w| ["busy", "idle"].into_iter().for_each(|head| drain(w, head, "behind", "Block")),
};

/// A queue that goes round an array, of which only the filled entries are defined.
pub(super) const QUEUE: Design = Design {
    types: "",
    globals: &[
        ("items", Some("int"), "int"),
        ("room", None, "int"),
        ("oldest", None, "int"),
        ("vacant", None, "int"),
        ("waiting", None, "int"),
    ],
    counts: true,
    start: |w| {
        w.text("havoc room : room >= 1 && room <= 5; oldest := 0; vacant := 0; waiting := 0;")
    },
    operations: &[
        ("enqueue", |w| {
            w.braces("if (waiting < room)", |w| {
                w.text("items[vacant] := 7; vacant := vacant + 1; if (vacant = room) vacant := 0;");
                count(w, "waiting", '+');
            });
        }),
        ("dequeue", |w| {
            w.braces("if (waiting > 0)", |w| {
                w.text("assert(items[oldest] = 7); oldest := oldest + 1; if (oldest = room) oldest := 0;");
                count(w, "waiting", '-');
            });
        }),
    ],
    claim: |w| w.text("assert(oldest != vacant || waiting = 0 || waiting = room);"),
    doubts: &["oldest <= vacant", "waiting < room", "oldest != vacant || waiting = 0"],
    release: |_| {},
};
