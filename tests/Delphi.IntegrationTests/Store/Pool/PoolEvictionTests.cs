using System.Data;
using Delphi.Store.Pool;
using Npgsql;

namespace Delphi.IntegrationTests.Store.Pool;

/// <summary>A pool of four slots with more databases than that. A grace or time slice of an hour is one that never runs out.</summary>
public sealed class PoolEvictionTests : IAsyncLifetime
{
    private static readonly TimeSpan Hour = TimeSpan.FromHours(1);

    private NpgsqlDataSource[] _databases = null!;
    private ConnectionPool _pool = null!;

    public async ValueTask InitializeAsync()
    {
        var server = $"{await TestPostgres.ServerAsync()};Pooling=false";
        _databases = [.. Enumerable.Range(0, 12).Select(_ => NpgsqlDataSource.Create(server))];
    }

    public ValueTask DisposeAsync()
    {
        _pool.Dispose();
        Array.ForEach(_databases, database => database.Dispose());
        return default;
    }

    [Fact]
    public async Task A_busy_database_waits_for_its_own_connection_rather_than_close_anothers_only_one()
    {
        var connections = await FillAsync(grace: TimeSpan.Zero, slice: Hour);
        var held = await BorrowAsync(0);

        var waiting = BorrowAsync(0);
        held.Dispose();

        using var passedOn = await waiting;
        Assert.Same(held.Connection, passedOn.Connection);
        Assert.Empty(Closed(connections));
    }

    [Fact]
    public async Task It_stops_waiting_when_its_own_does_not_come_back()
    {
        var connections = await FillAsync(grace: Hour, slice: TimeSpan.FromMilliseconds(100));
        using var held = await BorrowAsync(0);

        using var second = await BorrowAsync(0);

        Assert.Equal([1], Closed(connections));
    }

    [Fact]
    public async Task A_database_with_a_connection_passes_one_that_must_wait_for_a_slot()
    {
        var connections = await FillAsync(Hour, Hour);
        var waiting = BorrowAsync(4);

        using var passing = await BorrowAsync(2);

        Assert.Same(connections[2], passing.Connection);
        Assert.False(waiting.IsCompleted);
        _pool.CloseIdle(_databases[0]);
        (await waiting).Dispose();
    }

    [Fact]
    public async Task A_newcomer_takes_the_slot_that_has_been_unused_longest_once_its_grace_is_over()
    {
        var connections = await FillAsync(grace: TimeSpan.FromMilliseconds(50), slice: Hour);
        (await BorrowAsync(0)).Dispose();

        using var newcomer = await BorrowAsync(4);

        Assert.Equal([1], Closed(connections));
    }

    [Fact]
    public async Task A_newcomer_takes_a_spare_slot_at_once()
    {
        _pool = CreatePool(Hour, Hour);
        var loans = new[] { await BorrowAsync(0), await BorrowAsync(1), await BorrowAsync(1) };
        Array.ForEach(loans, loan => loan.Dispose());
        (await BorrowAsync(2)).Dispose();

        using var newcomer = await BorrowAsync(3);

        Assert.Equal([1], Closed(Array.ConvertAll(loans, loan => loan.Connection)));
    }

    [Fact]
    public async Task Databases_that_never_pause_take_turns()
    {
        _pool = CreatePool(Hour, TimeSpan.FromMilliseconds(100));
        var served = new bool[8];

        await Task.WhenAll(Enumerable.Range(0, served.Length).Select(database => Task.Run(async () =>
        {
            while (served.Contains(false))
            {
                using var loan = await BorrowAsync(database);
                await using var command = new NpgsqlCommand("SELECT true", loan.Connection);
                served[database] = (bool)(await command.ExecuteScalarAsync())!;
            }
        }))).WaitAsync(RunWaits.MaxWait);

        Assert.Equal((0, 4), _pool.Count());
    }

    [Fact]
    public async Task The_platform_keeps_its_slot_while_tenants_come_and_go()
    {
        var connections = await FillAsync(grace: TimeSpan.Zero, slice: Hour);
        _pool.SetPlatform(_databases[0]);

        for (var database = 4; database < 8; database++)
        {
            (await BorrowAsync(database)).Dispose();
        }

        Assert.Equal([1, 2, 3], Closed(connections));
    }

    [Fact]
    public async Task Renewing_a_lease_waits_for_nobodys_time_slice()
    {
        var connections = await FillAsync(Hour, Hour);
        _pool.SetPlatform(_databases[0]);
        using var held = await BorrowAsync(0);

        using var renewing = await Task.Run(() => _pool.Open(new(_databases[0]), ConnectionPurpose.Critical)).WaitAsync(RunWaits.MaxWait);

        Assert.Equal([1], Closed(connections));
    }

    [Fact]
    public async Task A_transactional_step_is_not_passed_by_later_callers()
    {
        await FillAsync(Hour, Hour);
        var held = await BorrowAsync(0);
        var (step, caller) = (BorrowAsync(0, ConnectionPurpose.Step), BorrowAsync(0));

        held.Dispose();

        Assert.Same(step, await Task.WhenAny(step, caller));
        (await step).Dispose();
        (await caller).Dispose();
    }

    [Fact]
    public async Task A_caller_waits_behind_only_one_of_the_databases_that_fell_due()
    {
        await FillAsync(Hour, Hour);
        var admissions = Enumerable.Range(4, 7).Select(AdmitAsync).ToList();
        var caller = BorrowAsync(11);

        _pool.CloseIdle(_databases[0]);
        _pool.CloseIdle(_databases[1]);

        using var loan = await caller;
        await admissions[0];
        Assert.DoesNotContain(admissions[1..], admission => admission.IsCompleted);
    }

    [Fact]
    public async Task A_waiting_database_is_admitted_as_soon_as_anything_gives_it_a_slot()
    {
        await FillAsync(Hour, Hour);
        var (first, second) = (AdmitAsync(4), AdmitAsync(5));

        using var critical = await BorrowAsync(5, ConnectionPurpose.Critical);

        await second;
        Assert.False(first.IsCompleted);
    }

    [Fact]
    public async Task A_slot_that_is_admitted_to_but_never_used_still_closes_its_last_holders_connection()
    {
        var connections = await FillAsync(grace: TimeSpan.Zero, slice: Hour);
        for (var database = 4; database < 12; database++)
        {
            await AdmitAsync(database);
        }

        Assert.Equal((0, 4), _pool.Count());
        _pool.Dispose();

        Assert.Equal([0, 1, 2, 3], Closed(connections));
    }

    [Fact]
    public async Task A_borrower_who_gives_up_leaves_the_slot_to_the_next()
    {
        await FillAsync(Hour, Hour);
        var error = await Assert.ThrowsAsync<TimeoutException>(
            () => _pool.OpenAsync(new(_databases[4]), ConnectionPurpose.General, TimeSpan.FromMilliseconds(1), default).AsTask());
        var next = BorrowAsync(5);

        _pool.CloseIdle(_databases[0]);

        using var loan = await next;
        Assert.Contains("Delphi:Database:MaxConnections", error.Message, StringComparison.Ordinal);
        Assert.Equal((1, 3), _pool.Count());
    }

    [Fact]
    public async Task Closing_the_pool_lets_go_of_those_who_await_admission()
    {
        await FillAsync(Hour, Hour);
        var admissions = Task.WhenAll(Enumerable.Range(4, 8).Select(AdmitAsync));

        _pool.Dispose();

        await admissions;
        Assert.Equal((0, 0), _pool.Count());
    }

    private static ConnectionPool CreatePool(TimeSpan grace, TimeSpan slice) =>
        new(4, Hour, TimeProvider.System, new(4, grace, slice, TimeProvider.System));

    private static IEnumerable<int> Closed(NpgsqlConnection[] connections) =>
        Enumerable.Range(0, connections.Length).Where(n => connections[n].State == ConnectionState.Closed);

    private Task AdmitAsync(int database) => _pool.AdmitAsync(_databases[database], default).WaitAsync(RunWaits.MaxWait);

    private Task<PooledConnection> BorrowAsync(int database, ConnectionPurpose purpose = ConnectionPurpose.General) =>
        _pool.OpenAsync(new(_databases[database]), purpose, RunWaits.MaxWait, default).AsTask();

    // Leaves an idle connection to each of the first four databases.
    private async Task<NpgsqlConnection[]> FillAsync(TimeSpan grace, TimeSpan slice)
    {
        _pool = CreatePool(grace, slice);
        var connections = new NpgsqlConnection[4];
        for (var database = 0; database < connections.Length; database++)
        {
            using var loan = await BorrowAsync(database);
            connections[database] = loan.Connection;
        }

        return connections;
    }
}
