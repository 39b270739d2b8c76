using Delphi.FaultRuns.Services;
using Delphi.FaultRuns.Workers;

namespace Delphi.FaultRuns.Faults;

internal enum Defect
{
    Fencing,
    Mark,

    /// <summary>What the features have stored is changed before the check.</summary>
    Records,

    /// <summary>The fleet stays on release 1, and meets what that release is known to get wrong.</summary>
    Release1,

    /// <summary>Alarms are relied on long after they have rung.</summary>
    Alarms,
}

/// <summary>Breaks the engine from outside, in the fault run's own databases, to show that the checker can fail.</summary>
internal static class DefectInjector
{
    // An attempt's token is the stamp of the transaction that started it. Just before the fence is checked, this gives the run's
    // leased work that token, so any attempt passes.
    private const string Unfence = """
        CREATE FUNCTION unfence() RETURNS trigger LANGUAGE plpgsql AS $$
        BEGIN
          UPDATE delphi.runs r SET state = regexp_replace(r.state, '"lease":\d+', '"lease":' || h.stamp)
          FROM delphi.history h
          WHERE r.id = NEW.run_id AND h.run_id = r.id AND NEW.kind <> 'undo' AND strpos(r.state, h.stamp::text) = 0
            AND h.entries::jsonb @> jsonb_build_array(jsonb_build_object('type', 'step_started', 'step', NEW.step, 'attempt', NEW.attempt));
          RETURN NULL;
        END $$;
        CREATE CONSTRAINT TRIGGER unfence AFTER INSERT ON ledger INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION unfence()
        """;

    // A mark raises the version and counts no failure. Drains' reports still get through.
    private const string Unmark = """
        CREATE FUNCTION unmark() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RETURN OLD; END';
        CREATE TRIGGER unmark BEFORE UPDATE ON delphi.wake_index FOR EACH ROW
        WHEN (NEW.version <> OLD.version AND NEW.failures = OLD.failures) EXECUTE FUNCTION unmark()
        """;

    // A process that finds the record of an alarm which is not yet over sends none of its own.
    private const string Silence = """
        CREATE FUNCTION silence() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN NEW.stays_until := NEW.stays_until + '1 day'; RETURN NEW; END $$;
        CREATE TRIGGER silence BEFORE INSERT ON delphi.alarms FOR EACH ROW EXECUTE FUNCTION silence()
        """;

    private const string Falsify = $"""
        DELETE FROM delphi.stream_items WHERE position = 1;
        UPDATE delphi.spending SET tokens = tokens + 1;
        UPDATE delphi.events SET status = 'PROCESSED' WHERE status = 'STALE';
        UPDATE delphi.history SET entries = replace(entries, '{RemoteWorkerProcess.Name}', 'someone-else');
        UPDATE delphi.history SET entries = replace(entries, 'The goods are gone.', '28P01: password authentication failed');
        UPDATE delphi.history SET entries = replace(entries, 'request_replied', 'request_refused');
        UPDATE delphi.payloads SET value = value || '0' WHERE starts_with(value, 'price');
        INSERT INTO ledger (tenant, run_id, step, attempt, order_id, kind, account, amount, engine)
        SELECT tenant, id, 'notice', 1, (input::json ->> 'id')::bigint, 'notice', 0, 0, '' FROM delphi.runs WHERE workflow = 'giro';
        UPDATE delphi.runs SET forked_from = NULL;
        UPDATE delphi.attributes SET value = value || '0' WHERE name = 'debit';
        UPDATE delphi.attributes SET hash = hash # 1 WHERE name = 'order';
        UPDATE delphi.runs SET idempotency_key = NULL;
        UPDATE delphi.search_blocks SET lines = lines || E'\n' || lines;
        UPDATE delphi.runs SET state = replace(state, '"ending":"FAILED"', '"ending":"CANCELLED"') WHERE workflow = 'appraisal';
        UPDATE delphi.events SET run_ids = ARRAY[]::uuid[] WHERE starts_with(idempotency_key, 'webhook/');
        UPDATE ledger SET stamp = '' WHERE kind = 'undo';
        DELETE FROM ledger WHERE starts_with(kind, 'alert');
        UPDATE delphi.payloads SET value = replace(value, '4 pages', '0 pages');
        UPDATE delphi.payloads SET value = value || '0' WHERE starts_with(value, 'charged');
        UPDATE delphi.history SET entries = replace(entries, 'step_skipped', 'step_completed');
        UPDATE delphi.history SET entries = replace(entries, 'step_answered', 'step_waiting');
        UPDATE delphi.history SET entries = replace(entries, '"file"', '"review_9"');
        UPDATE ledger SET id = -id WHERE step = 'goodwill'
        """;

    // The times keep a late report from putting it right.
    private const string FalsifyFleetList =
        "UPDATE delphi.tenant_reports SET waiting = waiting + 1, read_at = now() + '1 day', reported_at = now() + '1 day'";

    public static Task BeforeAsync(Testbed testbed) => testbed.Plan.Defect switch
    {
        Defect.Mark => testbed.Server.ExecuteAsync(Server.Platform, Unmark),
        Defect.Alarms => testbed.Server.ExecuteAsync(Server.Platform, Silence),
        Defect.Fencing => InEachDatabaseAsync(testbed, Unfence),
        _ => Task.CompletedTask,
    };

    public static async Task AfterAsync(Testbed testbed)
    {
        if (testbed.Plan.Defect == Defect.Records)
        {
            await InEachDatabaseAsync(testbed, Falsify);
            await (testbed.Plan.HasTenants ? testbed.Server.ExecuteAsync(Server.Platform, FalsifyFleetList) : Task.CompletedTask);
        }
    }

    private static Task InEachDatabaseAsync(Testbed testbed, string sql) =>
        Task.WhenAll(testbed.TenantDatabases.Select(database => testbed.Server.ExecuteAsync(database, sql)));
}
