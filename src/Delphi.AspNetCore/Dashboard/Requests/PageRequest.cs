using System.Globalization;
using Delphi.AspNetCore.Access;
using Delphi.AspNetCore.Requests;
using Delphi.Model.Payloads;

namespace Delphi.AspNetCore.Dashboard.Requests;

/// <summary>One request to the dashboard.</summary>
/// <param name="context">The request.</param>
/// <param name="api">The host's routes.</param>
/// <param name="home">The dashboard's own path.</param>
internal sealed class PageRequest(HttpContext context, ApiRoutes api, string home)
{
    private const string NoticeCookie = "delphi_notice";

    public HttpContext Context => context;

    public IServiceProvider Services => api.Services;

    public CancellationToken Aborted => context.RequestAborted;

    public string Home => home;

    public Session Session { get; } = new(context, home);

    /// <summary>Null until somebody has been identified.</summary>
    public Caller? Caller { get; private set; }

    /// <summary>Null until the caller has been admitted to a tenant.</summary>
    public ApiCall? Admitted { get; private set; }

    public ApiCall Call => Admitted ?? throw new InvalidOperationException("The caller has not been admitted to a tenant.");

    public DelphiClient Client => Call.Client;

    public string Tenant => Call.Route("tenant");

    public bool MayOperate => Caller!.May(AccessLevel.Operate, Tenant);

    public DateTimeOffset Now => api.Clock.GetUtcNow();

    /// <summary>Whether the page's script sent the request, and wants JSON for an outcome or an error.</summary>
    public bool IsScripted => context.Request.Headers.ContainsKey("Delphi-Script");

    /// <summary>What went wrong, for the page that says so.</summary>
    public string? Problem { get; set; }

    public async Task<Caller> IdentifyAsync(string? secret) => Caller = await api.Authenticator.IdentifyAsync(context, secret);

    public async Task AdmitAsync(AccessLevel access)
    {
        var caller = await IdentifyAsync(Session.Secret);
        caller.Demand(access, (string)context.Request.RouteValues["tenant"]!);
        Admitted = new(context, Services.GetRequiredService<DelphiClient>(), caller, api.Authenticator.Revocations);
    }

    /// <summary>Null if it is missing or blank, as a form's unused fields are.</summary>
    public string? Query(string name) => context.Request.Query[name].ToString().Trim() is { Length: > 0 } value ? value : null;

    public int? Number(string name) => Query(name) is not { } text ? null
        : int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out var value) ? value
        : throw new DelphiValidationException($"The {name} '{StorableText.Clean(text, 100)}' is not a whole number.");

    public T? Choice<T>(string name)
        where T : struct, Enum => Query(name) is not { } text ? null
        : text.All(char.IsAsciiLetter) && Enum.TryParse<T>(text, ignoreCase: true, out var value) ? value
        : throw new DelphiValidationException($"There is no {name} '{StorableText.Clean(text, 100)}'.");

    public string HomeOf(string tenant) => $"{home}/tenants/{Uri.EscapeDataString(tenant)}";

    /// <summary>The address of one of this tenant's pages. Parameters that are null are left out.</summary>
    public string Link(string path, params (string Name, object? Value)[] query) => HomeOf(Tenant) + path + QueryString.Create(
        query.Where(pair => pair.Value is not null).Select(pair => KeyValuePair.Create(pair.Name, pair.Value!.ToString())));

    /// <summary>This page's address with one parameter changed.</summary>
    public string With(string name, object? value) => (context.Request.PathBase + context.Request.Path).ToUriComponent() + QueryString.Create(
        context.Request.Query.Where(pair => pair.Key != name).Concat(value is null ? [] : [new(name, value.ToString())]));

    // A constraint to IComponent would load Razor with this class, when the routes are mapped.
    public Task ShowAsync<TPage>() => PageRenderer.WriteAsync(typeof(TPage), this);

    /// <summary>Reads a form, and refuses one that did not come from a page that this caller was given.</summary>
    public async Task<PostedForm> ReadFormAsync()
    {
        Session.DemandSameOrigin();
        var form = await PostedForm.ReadAsync(context.Request, Services.GetRequiredService<DelphiClient>().Serializer.Limits);
        Session.DemandToken(form.Text("csrf"));
        return form;
    }

    public Task FinishAsync(FormResult done)
    {
        // In a cookie, since words in the address could be put there by anyone.
        if ((done.Notice ?? (IsScripted || done.Progress is null ? null : "Only a part was done: the rest needs the page's script.")) is { } notice)
        {
            Session.Set(NoticeCookie, StorableText.Clean(notice, 300));
        }

        if (IsScripted)
        {
            return context.Response.WriteAsJsonAsync(new { done.Location, done.Progress }, ApiJson.Options, Aborted);
        }

        (context.Response.StatusCode, context.Response.Headers.Location) = (StatusCodes.Status303SeeOther, done.Location);
        return Task.CompletedTask;
    }

    /// <summary>What the last form did. It is shown once, and not spent on a page that is only refreshing itself.</summary>
    public string? TakeNotice()
    {
        if (IsScripted || context.Request.Cookies[NoticeCookie] is not { } notice)
        {
            return null;
        }

        Session.Set(NoticeCookie, null);
        return notice;
    }
}
