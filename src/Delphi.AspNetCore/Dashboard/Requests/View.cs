using System.ComponentModel;
using Delphi.AspNetCore.Dashboard.Requests;
using Microsoft.AspNetCore.Components;

namespace Delphi.Dashboard;

/// <summary>A part of the dashboard. It is public only because Razor makes every component so, and is not part of Delphi's API.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public abstract class View : ComponentBase
{
    private protected View()
    {
    }

    [Inject]
    private protected PageRequest Request { get; set; } = null!;

    /// <summary>Loads first and renders once, so that no markup need allow for data that has not come yet.</summary>
    /// <param name="parameters">The parameters.</param>
    public sealed override async Task SetParametersAsync(ParameterView parameters)
    {
        parameters.SetParameterProperties(this);
        await LoadAsync();
        StateHasChanged();
    }

    private protected virtual Task LoadAsync() => Task.CompletedTask;
}
