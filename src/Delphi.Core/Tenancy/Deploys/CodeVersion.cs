using Delphi.Authoring.Workflows;
using Delphi.Model.Payloads;

namespace Delphi.Tenancy.Deploys;

/// <summary>Identifies the workflows and triggers that this process has.</summary>
internal sealed class CodeVersion(WorkflowCatalog catalog, IEnumerable<string> eventTypes)
{
    /// <summary>Never 0, which the wake index keeps for release 1.</summary>
    public long Hash { get; } = 1 | StorableText.ShortHash(
        $"{string.Join(',', catalog.All.Select(workflow => workflow.Definition.Id).Order())}/" +
        string.Join('\n', eventTypes.Order(StringComparer.Ordinal)));
}
