//! A service: one matcher for all connections. Each line sent is answered with its matching rules.
//!
//! With a port as its argument it serves on loopback until killed. Without one it talks to itself.

use std::collections::BTreeSet;
use std::error::Error;
use std::io::{self, BufRead, BufReader, Write};
use std::net::{Ipv4Addr, Shutdown, TcpListener, TcpStream};
use std::thread;

use nerode::{Matcher, Stream};

/// No line is kept, so a client cannot make memory grow.
fn serve(mut stream: Stream, mut client: &TcpStream) -> io::Result<()> {
    let (mut input, mut rules) = (BufReader::new(client), BTreeSet::new());
    while let Some(piece) = input.fill_buf()?.split_inclusive(|&byte| byte == b'\n').next() {
        stream.feed(piece, |hit| rules.extend(hit.rule().map(|rule| rule.index() + 1)));
        if piece.ends_with(b"\n") {
            writeln!(client, "{:?}", std::mem::take(&mut rules))?;
        }
        let consumed = piece.len();
        input.consume(consumed);
    }
    Ok(())
}

fn main() -> Result<(), Box<dyn Error>> {
    let port = std::env::args().nth(1).map(|port| port.parse()).transpose()?;
    let matcher = Matcher::builder().lines(true).patterns(["^GET ", " 5[0-9]{2}$", "(?i)admin"])?;
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port.unwrap_or(0)))?;
    let address = listener.local_addr()?;
    println!("listening on {address}");
    let server = thread::spawn(move || {
        for client in listener.incoming().flatten() {
            let stream = matcher.stream();
            thread::spawn(move || serve(stream, &client));
        }
    });
    if port.is_some() {
        return server.join().map_err(|_| "the server stopped".into());
    }
    for line in ["GET /Admin 503", "POST /cart 201"] {
        let mut client = TcpStream::connect(address)?;
        writeln!(client, "{line}")?;
        client.shutdown(Shutdown::Write)?;
        print!("{line} -> {}", io::read_to_string(client)?);
    }
    Ok(())
}
