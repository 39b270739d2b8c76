using Delphi.Store.Connections;

namespace Delphi.Testing.Harness;

/// <summary>Real time plus an offset, both here and in a database whose <c>delphi.now()</c> it has replaced.</summary>
internal sealed class MovableClock : TimeProvider
{
    private long _offsetTicks;

    public override DateTimeOffset GetUtcNow() => base.GetUtcNow().AddTicks(Interlocked.Read(ref _offsetTicks));

    public async Task InstallAsync(Database database, CancellationToken cancellation)
    {
        await database.ExecuteAsync("CREATE TABLE IF NOT EXISTS delphi.test_clock AS SELECT 0::bigint AS microseconds", [], cancellation);
        await database.ExecuteAsync(
            """
            CREATE OR REPLACE FUNCTION delphi.now() RETURNS timestamptz LANGUAGE sql STABLE
            AS $$ SELECT statement_timestamp() + microseconds * interval '1 microsecond' FROM delphi.test_clock $$
            """,
            [],
            cancellation);
        await MoveAsync(database, TimeSpan.Zero, cancellation);
    }

    public Task MoveAsync(Database database, TimeSpan time, CancellationToken cancellation) => database.ExecuteAsync(
        "UPDATE delphi.test_clock SET microseconds = $1",
        [Interlocked.Add(ref _offsetTicks, time.Ticks) / TimeSpan.TicksPerMicrosecond],
        cancellation);
}
