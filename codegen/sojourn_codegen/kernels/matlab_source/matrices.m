function [q, step] = sj_generator(states, order, from, to, rates)
    % Q times a step that keeps its diagonal under 1/4. Beyond one diagonal block, Q holds derivatives.
    own = to - mod(to - 1, states) + mod(from - 1, states);
    rates(own == from & rates < 0) = NaN;
    q = accumarray([from', to'; from', own'], [rates, -rates]', [order, order]);
    step = 2 ^ -(2 + ceil(log2(max([-diag(q); 1e-290]))));
    q = q * step;
end

function total = sj_taylor(q)
    total = eye(size(q));
    term = total;
    for k = 1:size(q, 1) + 30
        term = term * q / k;
        total = total + term;
        if ~any(abs(term(:)) > 1e-17 * abs(total(:)))
            return
        end
    end
end

function p = sj_renormalise(p, states)
    % Make each row of probabilities sum to one, and each of derivatives to zero.
    for i = 0:states:size(p, 1) - 1
        here = i + (1:states);
        p(here, here) = p(here, here) ./ sum(p(here, here), 2);
        for j = i + states:states:size(p, 1) - 1
            there = j + (1:states);
            p(here, there) = p(here, there) - sum(p(here, there), 2) .* p(here, here);
        end
    end
end

function value = sj_transient(states, from, to, span, time, rates, start, weights)
    % start * exp(Q time) * weights' (span 0), its integral (1) or its mean (2) from time zero, by scaling and
    % squaring. No nearly equal numbers are subtracted, so the smallest results keep their digits.
    order = numel(start);
    [q, step] = sj_generator(states, order, from, to, rates);
    if ~(time >= 0 && all(isfinite(q(:))))
        value = NaN;
        return
    end
    squarings = min(max(ceil(log2(time) - log2(step)), 0), 1100);
    reached = min(time / 2 ^ min(squarings, 1000), step);
    p = sj_taylor([q * (reached / step), weights'; zeros(1, order + 1)]);
    average = p(1:order, end);
    p = sj_renormalise(p(1:order, 1:order), states);
    for k = 1:squarings
        old = p;
        average = (average + p * average) / 2;
        p = sj_renormalise(p * p, states);
        reached = 2 * reached;
        % Once the powers stop changing, all later times have the same distribution.
        change = abs(p - old);
        drift = sum(reshape(change', states, []), 1) > 1e-10 * sum(reshape(abs(p'), states, []), 1);
        if ~any(any(change(1:states, 1:states) > 1e-14 * p(1:states, 1:states))) && ~any(drift)
            break
        end
    end
    value = start * p * weights';
    if span == 1
        value = start * average * reached + sj_gate(value, time - reached);
    elseif span == 2 && time > 0
        value = start * average * (reached / time) + value * (1 - reached / time);
    end
end

function value = sj_conditional(from, to, time, rates, start, above, below)
    % The quotient of two weighted sums of start * exp(Q time), even where both underflow.
    states = numel(start);
    [q, step] = sj_generator(states, states, from, to, rates);
    reach = double(q > 0 | eye(states));
    for k = 0:log2(states)
        reach = double(reach * reach > 0);
    end
    live = (start ~= 0) * reach > 0 & (above ~= 0 | below ~= 0) * reach' > 0;
    steps = min(time / step, 2 ^ 1020);
    squarings = max(ceil(log2(abs(steps))), 0);
    p = sj_taylor(q * (steps / 2 ^ squarings));
    scaled = 0;
    for k = 1:squarings
        p = p * p;
        most = max([sum(p(live, live), 2); 0]);
        if scaled > 0 || most < 1e-3
            p = p .* (live' & live) / most;
            scaled = scaled + 1;
        else
            p = sj_renormalise(p, states);
        end
        if scaled == 60 || ~(max(diag(p)) >= 1e-300)
            break
        end
    end
    value = sj_select(time >= 0 && max(diag(p)) >= 1e-300, (start * p * above') / (start * p * below'), NaN);
end

function found = sj_matrix_power(blocks, cells, picks, exponent, entries)
    % The cells picks of a whole power of a matrix, counted row by row. States with the same non-negative
    % number in blocks form a stochastic matrix, whose rows are rescaled after each squaring.
    found = NaN(size(picks));
    if exponent >= 0 && exponent < Inf && exponent == floor(exponent)
        inside = blocks' == blocks & blocks >= 0;
        square = zeros(numel(blocks));
        square(cells) = entries;
        p = eye(numel(blocks));
        while exponent > 0
            total = sum(square .* inside, 1);
            square = square ./ sj_select(inside & abs(total - 1) < 1e-9, total, 1);
            if exponent > 2 * floor(exponent / 2)
                p = p * square;
            end
            square = square * square;
            exponent = floor(exponent / 2);
        end
        found = p(picks);
    end
end

function found = sj_roots(coefficients)
    % The real and imaginary part of each root, or NaN where two roots all but coincide.
    found = NaN(1, 2 * numel(coefficients) - 2);
    if all(isfinite(coefficients / coefficients(1)))
        z = roots(coefficients);
        for k = 1:4
            z = z - polyval(coefficients, z) ./ polyval(polyder(coefficients), z);
        end
        if nnz(abs(z - z.') <= 1e-4 * abs(z)) == numel(z)
            found = reshape([real(z), imag(z)]', 1, []);
        end
    end
end

function value = sj_same_classes(sources, targets, rates, nearby, start, weights)
    % 1 if no closed class comes to lead to another one, or to a weight, when vanished rates return.
    % In ways, 2 stands for a way that is open now, and 1 for one that opens nearby.
    ways = 2 * eye(numel(start));
    for k = 1:numel(sources)
        way = max(2 * (rates(k) ~= 0), nearby(k) ~= 0);
        ways(sources(k), targets(k)) = max(ways(sources(k), targets(k)), way);
    end
    for k = 1:numel(start)
        ways = max(ways, bsxfun(@min, ways(:, k), ways(k, :)));
    end
    closed = ~any(ways == 2 & ways' < 2, 2)';
    onward = ways(closed & any(ways(start ~= 0, :), 1), :);
    value = 1;
    if any(any(onward(:, closed) == 1)) || any(any(onward(:, weights ~= 0)))
        value = NaN;
    end
end
