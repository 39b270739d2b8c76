using Delphi.Model.Payloads;

namespace Delphi.Monitoring.Lists;

/// <summary>Finds runs by a piece of text, with no index of its own. It never looks at payloads, which may hold sensitive fields.</summary>
internal static class RunSearch
{
    private const int NewestSearched = 1000;

    /// <summary>SQL for the ids of the matching runs of the tenant <c>$1</c>.</summary>
    /// <param name="text">What to look for.</param>
    /// <param name="workflows">SQL for the workflows to look in.</param>
    /// <param name="statuses">SQL for the statuses to look in.</param>
    /// <param name="parameter">Gives the SQL that stands for a value.</param>
    public static string Ids(string text, string workflows, string statuses, Func<object, string> parameter)
    {
        var (words, id) = ($"{parameter(text)}::text", parameter(Guid.TryParse(text, out var parsed) ? parsed : Guid.Empty));

        // An id may come twice. To remove repeats, a later Postgres may read a whole table in the order of its key.
        return $"""
            SELECT {id} UNION ALL SELECT id FROM delphi.runs WHERE trace = {id}
            UNION ALL SELECT run_id FROM delphi.start_keys WHERE tenant = $1 AND key_hash = {parameter(StorableText.Hash(text))}
            UNION ALL SELECT id FROM delphi.runs_with_tags($1, jsonb_build_array({words}))
            UNION ALL SELECT id FROM unnest({workflows}) w, unnest({statuses}) s, LATERAL (
              SELECT id, tags, idempotency_key, state FROM delphi.runs WHERE tenant = $1 AND workflow = w COLLATE "C" AND status = s
              ORDER BY created_at DESC, id DESC LIMIT {NewestSearched}) newest
            WHERE strpos(
              lower(concat_ws(E'\n', id, w, tags, idempotency_key, CASE WHEN s <> 'COMPLETED' THEN state::json ->> 'error' END) COLLATE "default"),
              lower({words})) > 0
            """;
    }
}
